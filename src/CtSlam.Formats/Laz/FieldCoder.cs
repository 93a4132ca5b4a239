namespace CtSlam.Formats.Laz;

/// <summary>Codes a field that follows a record's core, byte by byte: an extra byte, near infrared (2) or a colour (6).</summary>
internal sealed class FieldCoder(RangeCoder coder, byte[] last)
{
    private const int NotGrey = 64;
    private readonly SymbolModel?[] errors = new SymbolModel?[last.Length];
    private SymbolModel? changes;

    public byte[] Last => last;

    /// <summary>Codes the value against <paramref name="before"/>, which then becomes that value.</summary>
    public void Code(Span<byte> value, Span<byte> before)
    {
        int changed = 1;
        if (value.Length > 1)
        {
            changed = value.Length == 6 && !value[..4].SequenceEqual(value[2..]) ? NotGrey : 0;
            for (int i = 0; i < value.Length; i++)
                changed |= value[i] != before[i] ? 1 << i : 0;
            changed = coder.Symbol(ref changes, value.Length == 6 ? 128 : 4, changed);
        }
        for (int i = 0; i < Math.Min(2, value.Length); i++)
            CodeByte(value, before, i, changed, 0);

        // Green is expected to change as red did, and blue as both did; first in the low bytes, then in the high ones.
        for (int i = 0; i < 2 && value.Length == 6; i++)
        {
            if ((changed & NotGrey) == 0)
            {
                value[i + 2] = value[i + 4] = value[i];
                continue;
            }
            CodeByte(value, before, i + 2, changed, value[i] - before[i]);
            CodeByte(value, before, i + 4, changed, (value[i] - before[i] + value[i + 2] - before[i + 2]) / 2);
        }
        value.CopyTo(before);
    }

    private void CodeByte(Span<byte> value, Span<byte> before, int i, int changed, int expectedChange)
    {
        int predicted = Math.Clamp(before[i] + expectedChange, 0, byte.MaxValue);
        value[i] = (changed >> i & 1) == 0
            ? before[i]
            : (byte)(predicted + coder.Symbol(ref errors[i], 256, (byte)(value[i] - predicted)));
    }
}
