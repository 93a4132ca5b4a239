using System.Runtime.InteropServices;

namespace CtSlam.Formats.Laz;

/// <summary>The 30 bytes that point formats 6 and up begin with.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct LasPoint
{
    public Position Position;
    public ushort Intensity;
    public byte Returns, Flags, Class, UserData;
    public ushort ScanAngle, Source;
    public long TimeBits;

    public readonly int Channel => Flags >> 4 & 3;
}

/// <summary>Codes the <see cref="LasPoint"/>s of one scanner channel (LAZ's item Point14, version 3).</summary>
/// <param name="layers">In the order of <see cref="Layers"/>; null for a field that is the same throughout the chunk.</param>
/// <param name="last">The point before its first.</param>
internal sealed class PointCoder(RangeCoder?[] layers, LasPoint last)
{
    private const int NumberChange = 3, NewCount = 4, NewAngle = 8, NewTime = 16, NewSource = 32, NewChannel = 64;

    /// <summary>The format's kinds of return, by their count (rows) and their number.</summary>
    private static readonly string[] Kinds =
    [
        "0123453445555555", "1013333333333333", "2124444444433333", "3345444444444444",
        "4344544444444444", "5344454444444444", "3344445444444444", "4344444544444444",
        "4344444454444444", "5344444445444444", "5344444444544444", "5334444444455444",
        "5334444444455544", "5334444444445554", "5334444444444555", "5334444444444455",
    ];

    private readonly RangeCoder main = layers[0] ?? throw new InvalidDataException();
    private readonly PositionCoder positions = new(layers[0]!, layers[1], last.Position.Z);
    private readonly IntegerCoder? intensities = layers[4] is { } layer ? new(layer, 16, 4) : null;
    private readonly IntegerCoder? angles = layers[5] is { } layer ? new(layer, 16, 2) : null;
    private readonly IntegerCoder? sources = layers[7] is { } layer ? new(layer, 16, 1) : null;
    private readonly TimeCoder? times = layers[8] is { } layer ? new(layer, last.TimeBits, isLegacy: false) : null;
    private readonly SymbolModel?[] changes = new SymbolModel?[8], counts = new SymbolModel?[16], numbers = new SymbolModel?[16];
    private readonly SymbolModel?[] classes = new SymbolModel?[64], flags = new SymbolModel?[64], users = new SymbolModel?[64];
    private readonly ushort[] lastIntensities = [.. Enumerable.Repeat(last.Intensity, 8)];
    private SymbolModel? channelSteps, numberSteps;
    private LasPoint last = last;
    private int lastHadNewTime;

    /// <summary>The bytes of each layer's field. The first two, of x, y and returns and of z, are always written.</summary>
    public static Range?[] Layers { get; } = [null, null, 16..17, 15..16, 12..14, 18..20, 17..18, 20..22, 22..30];

    /// <summary>Codes the point after this channel's last, and returns the coder of that point's channel.</summary>
    public PointCoder Code(ref LasPoint point, PointCoder?[] channels)
    {
        (int channel, int number, int count) = (last.Channel, last.Returns & 15, last.Returns >> 4);
        int changed = main.IsWriting
            ? Changes((channels[point.Channel] ?? this).last, point) | (point.Channel != channel ? NewChannel : 0)
            : 0;
        changed = main.Symbol(ref changes[(number == 1 ? 1 : 0) + (number >= count ? 2 : 0) + 4 * lastHadNewTime], 128, changed);
        PointCoder next = this;
        if ((changed & NewChannel) != 0)
        {
            channel = (channel + 1 + main.Symbol(ref channelSteps, 3, (point.Channel - channel - 1) & 3)) & 3;
            next = channels[channel] ??= new(layers, last with { Flags = (byte)(last.Flags & 0xCF | channel << 4) });
        }
        next.CodeFields(point, changed);
        if (!main.IsWriting)
            point = next.last;
        return next;
    }

    private static int Changes(in LasPoint from, in LasPoint to) =>
        ((to.Returns - from.Returns) & 15) switch { 0 => 0, 1 => 1, 15 => 2, _ => NumberChange }
        | (to.Returns >> 4 != from.Returns >> 4 ? NewCount : 0) | (to.ScanAngle != from.ScanAngle ? NewAngle : 0)
        | (to.TimeBits != from.TimeBits ? NewTime : 0) | (to.Source != from.Source ? NewSource : 0);

    private void CodeFields(in LasPoint point, int changed)
    {
        (int number, int count, int newTime) = (last.Returns & 15, last.Returns >> 4, (changed & NewTime) / NewTime);
        if ((changed & NewCount) != 0)
            count = main.Symbol(ref counts[count], 16, point.Returns >> 4);
        number = 15 & (changed & NumberChange) switch
        {
            0 => number,
            1 => number + 1,
            2 => number - 1,
            _ when newTime == 1 => main.Symbol(ref numbers[number], 16, point.Returns & 15),
            _ => number + 2 + main.Symbol(ref numberSteps, 13, (point.Returns - number - 2) & 15),
        };
        (last.Returns, lastHadNewTime) = ((byte)(count << 4 | number), newTime);
        positions.Code(ref last.Position, point.Position, 2 * (Kinds[count][number] - '0') + newTime, count, number);

        int place = (number == 1 ? 2 : 0) + (number >= count ? 1 : 0);
        if (layers[2] is { } classLayer)
            last.Class = (byte)classLayer.Symbol(ref classes[2 * (last.Class & 31) + (place == 3 ? 1 : 0)], 256, point.Class);
        if (layers[3] is { } flagLayer)
        {
            static int WithoutChannel(int bits) => bits >> 6 << 4 | bits & 15;
            int coded = flagLayer.Symbol(ref flags[WithoutChannel(last.Flags)], 64, WithoutChannel(point.Flags));
            last.Flags = (byte)(coded >> 4 << 6 | last.Flags & 0x30 | coded & 15);
        }
        ref ushort intensity = ref lastIntensities[2 * place + newTime];
        if (intensities is not null)
            last.Intensity = intensity = (ushort)intensities.Code(intensity, point.Intensity, place);
        if ((changed & NewAngle) != 0 && angles is not null)
            last.ScanAngle = (ushort)angles.Code(last.ScanAngle, point.ScanAngle, newTime);
        if (layers[6] is { } userLayer)
            last.UserData = (byte)userLayer.Symbol(ref users[last.UserData / 4], 256, point.UserData);
        if ((changed & NewSource) != 0 && sources is not null)
            last.Source = (ushort)sources.Code(last.Source, point.Source);
        if (newTime == 1 && times is not null)
            last.TimeBits = times.Code(point.TimeBits);
    }
}
