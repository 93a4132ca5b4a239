using static System.Buffers.Binary.BinaryPrimitives;

namespace CtSlam.Formats.Ouster;

/// <summary>Where things lie in a lidar packet.</summary>
/// <param name="Profile">The pixels' layout.</param>
/// <param name="Beams">Pixels in a column.</param>
/// <param name="ColumnsPerPacket">Mostly 16; from firmware 4 on, 1 to 64.</param>
/// <param name="HasFusaHeader">The functional-safety header has a wider frame number, and its fields elsewhere.</param>
internal sealed record OusterPacketFormat(OusterProfile Profile, int Beams, int ColumnsPerPacket, bool HasFusaHeader = false)
{
    public const int HeaderBytes = 32, FooterBytes = 32, MostColumns = 8192;
    private const byte LidarType = 1;

    private static readonly ILookup<int, OusterPacketFormat> KnownBySize = (
        from profile in OusterProfile.ByName.Values
        from beams in (int[])[16, 32, 64, 128, 256]
        from columns in (int[])[1, 2, 4, 8, 16, 32, 64]
        select new OusterPacketFormat(profile, beams, columns)).ToLookup(format => format.PacketBytes);

    public int ColumnHeaderBytes { get; } = Profile.IsLegacy ? 16 : 12;

    public int ColumnBytes { get; } = (Profile.IsLegacy ? 16 + 4 : 12) + Beams * Profile.PixelBytes;

    public int PacketBytes => ColumnsPerPacket * ColumnBytes + (Profile.IsLegacy ? 0 : HeaderBytes + FooterBytes);

    /// <summary>Whether it has the size of some Ouster's lidar packets, and columns that are numbered as theirs are.</summary>
    public static bool IsLidarPacket(byte[] packet) => KnownBySize[packet.Length].Any(format => format.ColumnsPerPacket == 1
        ? format.IsLoneColumn(packet)
        : Enumerable.Range(1, format.ColumnsPerPacket - 1)
            .Any(i => IndexOf(format.Column(packet, i)) == IndexOf(format.Column(packet, i - 1)) + 1));

    /// <summary>Older ROS drivers publish one spare byte.</summary>
    public bool Fits(int bytes) => bytes - PacketBytes is 0 or 1;

    public uint FrameOf(ReadOnlySpan<byte> packet) =>
        HasFusaHeader ? ReadUInt32LittleEndian(packet[4..]) : ReadUInt16LittleEndian(packet[(Profile.IsLegacy ? 10 : 2)..]);

    /// <summary>Zero where the packet does not say.</summary>
    public long SerialNumberOf(ReadOnlySpan<byte> packet) =>
        Profile.IsLegacy ? 0 : ReadInt64LittleEndian(packet[(HasFusaHeader ? 11 : 7)..]) & 0xFF_FFFF_FFFF;

    public ReadOnlySpan<byte> Column(ReadOnlySpan<byte> packet, int index) =>
        packet.Slice((Profile.IsLegacy ? 0 : HeaderBytes) + index * ColumnBytes, ColumnBytes);

    public bool IsValid(ReadOnlySpan<byte> column) => (column[Profile.IsLegacy ? ^4 : 10] & 1) != 0;

    public static long NanosecondsOf(ReadOnlySpan<byte> column) => ReadInt64LittleEndian(column) & long.MaxValue;

    /// <summary>The column's place in the turn.</summary>
    public static int IndexOf(ReadOnlySpan<byte> column) => ReadUInt16LittleEndian(column[8..]);

    /// <summary>One column has no neighbour to count on from, so the header's type of packet must tell.</summary>
    private bool IsLoneColumn(byte[] packet) =>
        !Profile.IsLegacy && packet[0] == LidarType && IndexOf(Column(packet, 0)) < MostColumns && IsValid(Column(packet, 0));
}
