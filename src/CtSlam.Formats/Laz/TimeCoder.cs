namespace CtSlam.Formats.Laz;

/// <summary>Codes the bits of GPS times as multiples of the usual step, in one of four sequences.</summary>
/// <param name="coder">Its layer.</param>
/// <param name="first">The chunk's first time.</param>
/// <param name="isLegacy">Point formats below 6, which are only read, have one more symbol for a time that stays.</param>
internal sealed class TimeCoder(RangeCoder coder, long first, bool isLegacy)
{
    // The multiples 0 to 500 stand for themselves, and 501 to 510 for -1 to -10. Then come a new sequence and the other three.
    private const int Most = 500, Least = -10, NewSequence = Most - Least + 1, Sequences = 4, Unchanged = -1;
    private readonly SymbolModel withStep = new(NewSequence + Sequences + (isLegacy ? 1 : 0)), withNone = new(isLegacy ? 6 : 5);
    private readonly IntegerCoder integers = new(coder, 32, 9);
    private readonly long[] times = [first, 0, 0, 0];
    private readonly int[] steps = new int[Sequences], misfits = new int[Sequences];
    private int current, newest;

    public long Code(long time)
    {
        int symbol;
        while ((symbol = CodeSymbol(coder.IsWriting ? Choose(time) : 0)) > NewSequence)
            current = (current + symbol - NewSequence) % Sequences;
        if (symbol == Unchanged)
            return times[current];
        if (symbol == NewSequence)
        {
            long whole = (long)integers.Code((int)(times[current] >> 32), (int)(time >> 32), 8) << 32
                | (uint)coder.Raw(32, (int)time);
            current = newest = (newest + 1) % Sequences;
            (steps[current], misfits[current]) = (0, 0);
            return times[current] = whole;
        }

        int multiple = symbol > Most ? Most - symbol : symbol;
        int context = steps[current] == 0 ? 0
            : multiple switch { 0 => 7, 1 => 1, Most => 4, Least => 6, < 0 => 5, < 10 => 2, _ => 3 };
        int step = integers.Code(multiple * steps[current], (int)(time - times[current]), context);
        if (context == 0 || (multiple is 0 or Most or Least && ++misfits[current] > 3))
            (steps[current], misfits[current]) = (step, 0);
        else if (multiple == 1)
            misfits[current] = 0;
        return times[current] += step;
    }

    /// <summary>A map's times have no usual step, so the writer always names the multiple 0 and codes the step itself.</summary>
    private int Choose(long time)
    {
        for (int other = 0; other < Sequences; other++)
        {
            long step = time - times[(current + other) & (Sequences - 1)];
            if (step == (int)step)
                return other > 0 ? NewSequence + other : 0;
        }
        return NewSequence;
    }

    /// <summary>A sequence that has no step yet has no multiples, and so a shorter alphabet.</summary>
    private int CodeSymbol(int symbol)
    {
        if (steps[current] != 0)
        {
            symbol = coder.Symbol(withStep, symbol);
            return !isLegacy || symbol < NewSequence ? symbol : symbol == NewSequence ? Unchanged : symbol - 1;
        }
        symbol = coder.Symbol(withNone, Math.Max(0, symbol - NewSequence + 1)) - (isLegacy ? 1 : 0);
        return symbol > 0 ? symbol + NewSequence - 1 : symbol;
    }
}
