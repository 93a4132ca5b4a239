using System.Runtime.CompilerServices;

namespace CtSlam.Formats.Laz;

/// <summary>How often each symbol has come. LAZ fixes when and how the shares are renewed, so that both ends agree.</summary>
internal sealed class SymbolModel
{
    public const int ShareBits = 15;
    private readonly uint[] counts;
    private int total, cycle, untilRenewal;

    public SymbolModel(int symbols)
    {
        (counts, Starts, cycle) = (new uint[symbols], new uint[symbols], symbols);
        Array.Fill(counts, 1u);
        Renew();
        untilRenewal = cycle = (symbols + 6) / 2;
    }

    /// <summary>Where each symbol's share of the range begins.</summary>
    public uint[] Starts { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(int symbol)
    {
        counts[symbol]++;
        if (--untilRenewal == 0)
            Renew();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Renew()
    {
        if ((total += cycle) > 1 << ShareBits)
        {
            total = 0;
            foreach (ref uint count in counts.AsSpan())
                total += (int)(count = (count + 1) / 2);
        }
        (uint scale, uint sum) = (0x8000_0000 / (uint)total, 0);
        for (int symbol = 0; symbol < counts.Length; sum += counts[symbol++])
            Starts[symbol] = scale * sum >> (31 - ShareBits);
        untilRenewal = cycle = Math.Min(5 * cycle / 4, 8 * (counts.Length + 6));
    }
}

/// <summary>The same for a single bit.</summary>
internal sealed class BitModel
{
    public const int ShareBits = 13;
    private uint zeros = 1, total = 2, cycle = 4, untilRenewal = 4;

    public uint ShareOfZero { get; private set; } = 1 << (ShareBits - 1);

    public void Count(int bit)
    {
        zeros += (uint)(1 - bit);
        if (--untilRenewal > 0)
            return;
        if ((total += cycle) > 1 << ShareBits)
        {
            (total, zeros) = ((total + 1) / 2, (zeros + 1) / 2);
            total += zeros == total ? 1u : 0;
        }
        ShareOfZero = zeros * (0x8000_0000 / total) >> (31 - ShareBits);
        untilRenewal = cycle = Math.Min(5 * cycle / 4, 64);
    }
}
