namespace CtSlam.Formats.Laz;

/// <summary>Codes how far an integer of 16 or 32 bits is from its prediction: first that error's size, then the error.</summary>
internal sealed class IntegerCoder(RangeCoder coder, int bits, int contexts)
{
    private const int ModelledBits = 8;
    private readonly SymbolModel?[] sizes = new SymbolModel?[contexts], errors = new SymbolModel?[bits + 1];
    private readonly BitModel smallest = new();

    /// <summary>The last error's size: it lay between 1 - 2^size and 2^size.</summary>
    public int Size { get; private set; }

    /// <summary>With 16 bits, only those of the result count.</summary>
    public int Code(int predicted, int value, int context = 0)
    {
        int error = bits == 16 ? (short)(value - predicted) : value - predicted;
        int lessOne = error - 1, magnitude = error == int.MinValue ? error : lessOne ^ lessOne >> 31;
        int size = Size = coder.Symbol(ref sizes[context], bits + 1, 32 - int.LeadingZeroCount(magnitude));
        if (size == 0)
            return predicted + coder.Bit(smallest, error);
        if (size == 32)
            return predicted + int.MinValue;
        int span = (1 << size) - 1, rank = lessOne & span, raw = Math.Max(0, size - ModelledBits);
        int coded = coder.Symbol(ref errors[size], 1 << (size - raw), rank >> raw) << raw;
        coded |= raw > 0 ? coder.Raw(raw, rank) : 0;
        return coder.IsWriting ? value : predicted + (coded > span / 2 ? coded + 1 : coded - span);
    }
}
