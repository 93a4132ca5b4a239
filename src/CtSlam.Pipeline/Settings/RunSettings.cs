using System.ComponentModel;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Mapping;
using CtSlam.Odometry;

namespace CtSlam.Pipeline.Settings;

/// <summary>
/// Every setting of a run. Each property is a section, and each of that record's properties with a
/// <see cref="DescriptionAttribute"/> is a key: <c>odometry.knot_spacing_seconds</c>.
/// </summary>
public sealed record RunSettings
{
    /// <summary>Which stages run.</summary>
    public StageSettings Stages { get; init; } = new();

    /// <summary>How the recording is read.</summary>
    public ReadSettings Read { get; init; } = new();

    /// <summary>Another system's poses to start from.</summary>
    public InitialSettings Initial { get; init; } = new();

    /// <summary>The sliding window.</summary>
    public OdometrySettings Odometry { get; init; } = new();

    /// <summary>Keypoints in the intensity image.</summary>
    public TextureSettings Texture { get; init; } = new();

    /// <summary>Loops to force or forbid.</summary>
    public LoopSettings Loops { get; init; } = new();

    /// <summary>The bundle adjustment.</summary>
    public AdjustSettings Adjust { get; init; } = new();

    /// <summary>Georeferencing.</summary>
    public GnssSettings Gnss { get; init; } = new();

    /// <summary>Surveyed points, and the coordinates of the job.</summary>
    public ControlSettings Control { get; init; } = new();

    /// <summary>What goes into the map.</summary>
    public MapSettings Map { get; init; } = new();

    /// <summary>A copy with one key changed, as <c>--set</c> changes it.</summary>
    /// <param name="assignment">Such as <c>odometry.features=2000</c>. A list has commas, and no value unsets a key.</param>
    /// <param name="source">What an error calls the place that it came from.</param>
    /// <exception cref="InputException">There is no such key, or it does not take that value.</exception>
    public RunSettings With(string assignment, string source) => Setting.Assign(this, assignment, source);

    /// <summary>The same for a value that is taken as it is, with any commas or quotes in it.</summary>
    public RunSettings With(string key, string value, string source) =>
        Setting.Find(key, source).With(this, [value], source, null);

    /// <summary>A copy with the keys of a TOML file applied, as <c>--config</c> applies them.</summary>
    /// <exception cref="InputException">The file is not TOML, or has a wrong key or value.</exception>
    public RunSettings WithFile(string path) => SettingsToml.Apply(this, path);

    /// <summary>Writes every key with its meaning, as a file that <see cref="WithFile"/> takes.</summary>
    public void WriteToml(TextWriter writer) => SettingsToml.Write(writer, this);

    /// <summary>Refuses numbers that were set in code and that a settings file could not hold.</summary>
    internal void Check()
    {
        foreach (Setting setting in Setting.All)
            setting.Check(this);
    }
}

/// <summary>Which of the stages after odometry to run.</summary>
public sealed record StageSettings
{
    /// <summary>Whether to find and close loops.</summary>
    [Description("Whether to find and close loops.")]
    public bool Loops { get; init; } = true;

    /// <summary>Whether to turn the world until z points up, by the walls and the ground; for a drive with no IMU.</summary>
    [Description("Whether to turn the world until z points up, by the walls and the ground; for a drive with no IMU.")]
    public bool Level { get; init; }

    /// <summary>Whether to refine the whole drive.</summary>
    [Description("Whether to refine the whole drive.")]
    public bool Refine { get; init; } = true;

    /// <summary>Whether to write map.ply.</summary>
    [Description("Whether to write map.ply.")]
    public bool Map { get; init; } = true;

    /// <summary>Whether to write report.html.</summary>
    [Description("Whether to write report.html.")]
    public bool Report { get; init; } = true;
}
