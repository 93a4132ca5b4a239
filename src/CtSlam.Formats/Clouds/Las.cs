using CtSlam.Sensors;

namespace CtSlam.Formats.Clouds;

/// <summary>Sizes and byte offsets of ASPRS LAS 1.4; earlier versions have the same header, cut short.</summary>
internal static class Las
{
    public const int GlobalEncodingAt = 6, VersionAt = 24, SystemAt = 26, SoftwareAt = 58, HeaderSizeAt = 94, PointsOffsetAt = 96;
    public const int RecordCountAt = 100, FormatAt = 104, StrideAt = 105, LegacyCountAt = 107, ScalesAt = 131, ShiftsAt = 155;
    public const int BoundsAt = 179, ExtendedOffsetAt = 235, ExtendedCountAt = 243, CountAt = 247, CountByReturnAt = 255;
    public const int ShortestHeader = 227, HeaderSize = 375;

    /// <summary>Of a variable-length record's own header.</summary>
    public const int RecordUserAt = 2, RecordIdAt = 18, RecordLengthAt = 20, RecordHeaderSize = 54;

    /// <summary>Of the description of one field in a point's extra bytes.</summary>
    public const int ExtraTypeAt = 2, ExtraOptionsAt = 3, ExtraNameAt = 4, ExtraScaleAt = 112, ExtraShiftAt = 136;
    public const int ExtraSize = 192;

    public const string SpecUser = "LASF_Spec", ProjectionUser = "LASF_Projection";
    public const int TextId = 3, ExtraBytesId = 4, WktId = 2112;

    public const int IntensityAt = 12, ReturnsAt = 14;

    /// <summary>From point format 6 on.</summary>
    public const int ClassAt = 16, SourceAt = 20;

    /// <summary>The names of the fields that go there.</summary>
    public const string ClassField = "classification", SourceField = "point_source_id";

    /// <summary>The types of extra bytes, from type 1 on.</summary>
    public static readonly ScalarType[] ExtraTypes =
    [
        ScalarType.UInt8, ScalarType.Int8, ScalarType.UInt16, ScalarType.Int16, ScalarType.UInt32, ScalarType.Int32,
        ScalarType.UInt64, ScalarType.Int64, ScalarType.Float32, ScalarType.Float64,
    ];

    /// <summary>For point formats 0 to 10: the record's size, and where its time and colour are.</summary>
    public static readonly (int Size, int? TimeAt, int? ColourAt)[] Formats =
    [
        (20, null, null), (28, 20, null), (26, null, 20), (34, 20, 28), (57, 20, null), (63, 20, 28),
        (30, 22, null), (36, 22, 30), (38, 22, 30), (59, 22, null), (67, 22, 30),
    ];

    public static readonly string[] Colours = ["red", "green", "blue"];
}
