using System.ComponentModel;
using CtSlam.Formats;
using CtSlam.Mapping;
using CtSlam.Odometry;

namespace CtSlam.Pipeline.Settings;

/// <summary>
/// Every setting of a run. Each property is a section, and each of that record's properties with a
/// <see cref="DescriptionAttribute"/> is a key: <c>odometry.knot_spacing_seconds</c>.
/// </summary>
internal sealed record RunSettings
{
    public StageSettings Stages { get; init; } = new();

    public ReadSettings Read { get; init; } = new();

    public OdometrySettings Odometry { get; init; } = new();

    public TextureSettings Texture { get; init; } = new();

    public GnssSettings Gnss { get; init; } = new();

    public MapSettings Map { get; init; } = new();
}

/// <summary>Which of the stages after odometry to run.</summary>
internal sealed record StageSettings
{
    [Description("Whether to find and close loops.")]
    public bool Loops { get; init; } = true;

    [Description("Whether to refine the whole drive.")]
    public bool Refine { get; init; } = true;

    [Description("Whether to write map.ply.")]
    public bool Map { get; init; } = true;

    [Description("Whether to write report.html.")]
    public bool Report { get; init; } = true;
}
