using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace CtSlam.Formats.Laz;

/// <summary>
/// LAZ's arithmetic coder, in either direction. Each call takes a value and returns it when writing; when reading, it ignores
/// the value and returns what was written. So all that is built on it is spelt out once, for both.
/// </summary>
internal sealed class RangeCoder
{
    private const uint Shortest = 1 << 24;
    private const int Room = 1 + sizeof(uint);
    private byte[] bytes;
    private int at;

    /// <summary>When writing, the interval's start; when reading, how far into the interval the message lies.</summary>
    private uint low;
    private uint length = uint.MaxValue;

    /// <summary>A spare first byte lets a carry of 0 be added without asking whether anything is out yet.</summary>
    public RangeCoder() => (bytes, at, IsWriting) = (new byte[1024], 1, true);

    /// <summary>Reading beyond the bytes throws an <see cref="InvalidDataException"/>.</summary>
    public RangeCoder(byte[] written)
    {
        bytes = written;
        for (int i = 0; i < sizeof(uint); i++)
            low = low << 8 | Next();
    }

    public bool IsWriting { get; }

    /// <summary>A symbol of a model that is made when it is first needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Symbol(ref SymbolModel? model, int symbols, int symbol) => Symbol(model ??= new(symbols), symbol);

    public int Symbol(SymbolModel model, int symbol)
    {
        uint[] starts = model.Starts;
        uint unit = length >> SymbolModel.ShareBits;
        if (!IsWriting)
            symbol = Find(starts, low / unit);
        uint start = starts[symbol] * unit;
        Narrow(start, (symbol + 1 < starts.Length ? starts[symbol + 1] * unit : length) - start);
        model.Count(symbol);
        return symbol;
    }

    public int Bit(BitModel model, int bit)
    {
        uint split = model.ShareOfZero * (length >> BitModel.ShareBits);
        bit = IsWriting ? bit : low >= split ? 1 : 0;
        Narrow(bit == 0 ? 0 : split, bit == 0 ? split : length - split);
        model.Count(bit);
        return bit;
    }

    /// <summary>The value's lowest bits, with no model.</summary>
    public int Raw(int bits, int value)
    {
        const int MostAtOnce = 19;
        if (bits > MostAtOnce)
            return Raw(16, value) | Raw(bits - 16, value >> 16) << 16;
        uint unit = length >> bits, part = (IsWriting ? (uint)value : low / unit) & ((1u << bits) - 1);
        Narrow(part * unit, unit);
        return (int)part;
    }

    /// <summary>Ends the writing, with as many bytes as a reader will ask for.</summary>
    public ReadOnlySpan<byte> Finish()
    {
        bool isWide = length > 2 * Shortest;
        Narrow(isWide ? Shortest : Shortest / 2, isWide ? Shortest / 2 : Shortest >> 9);
        bytes.AsSpan(at, 3).Clear();
        return bytes.AsSpan(1..(at + (isWide ? 3 : 2)));
    }

    private static int Find(uint[] starts, uint share)
    {
        int symbol = 0;
        for (int left = starts.Length; left > 1; left -= left / 2)
            symbol += left / 2 & (int)(starts[symbol + left / 2] - share - 1) >> 31;
        return symbol;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Narrow(uint start, uint width)
    {
        if (!IsWriting)
        {
            Refill(start, width);
            return;
        }

        // With no branch on the data, which could not be predicted: all four bytes go out, and the settled ones are kept.
        ulong sum = (ulong)low + start;
        int settledBits = BitOperations.LeadingZeroCount(width) & ~7;
        Span<byte> tail = bytes.AsSpan(at - 1, Room);
        int carried = tail[0] + (int)(sum >> 32);
        tail[0] = (byte)carried;
        BinaryPrimitives.WriteUInt32BigEndian(tail[1..], (uint)sum);
        if (carried > byte.MaxValue || at + 2 * Room > bytes.Length)
            CarryAndGrow(carried > byte.MaxValue);
        (at, low, length) = (at + (settledBits >> 3), (uint)sum << settledBits, width << settledBits);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Refill(uint start, uint width)
    {
        for ((low, length) = (low - start, width); length < Shortest; length <<= 8)
            low = low << 8 | Next();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CarryAndGrow(bool carries)
    {
        for (int i = at - 2; carries; i--)
            carries = ++bytes[i] == 0;
        if (at + 2 * Room > bytes.Length)
            Array.Resize(ref bytes, 4 * bytes.Length);
    }

    private byte Next() => at < bytes.Length ? bytes[at++] : throw new InvalidDataException();
}
