using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Inertial;

namespace CtSlam.Formats.Runs;

/// <summary><c>run.json</c>. Each stage fills in its part; a key that a file lacks keeps its default.</summary>
internal sealed record RunSummary
{
    public const int NewestVersion = 1;

    public int FormatVersion { get; set; } = NewestVersion;

    /// <summary>The release that wrote it.</summary>
    public string Version { get; set; } = "";

    public RunStatus Status { get; set; }

    /// <summary>False if part of the results cannot be trusted; the warnings say which.</summary>
    public bool Trusted { get; set; } = true;

    /// <summary>Those of the warnings that say so. Empty from the first release.</summary>
    public IReadOnlyList<string> UntrustedBecause { get; set; } = [];

    /// <summary>Full paths; for a recording that is not on disk, its name.</summary>
    public IReadOnlyList<string> Inputs { get; set; } = [];

    /// <summary>Tells, by its path, whether a file that was read beside the recording is still the same.</summary>
    public OrderedDictionary<string, string> FileDigests { get; set; } = [];

    /// <summary>The full paths of the files that were read beside the recording, the truth among them.</summary>
    public IReadOnlyList<string> SideFiles { get; set; } = [];

    /// <summary>
    /// What the run wrote in its folder; until it has finished, what it may write. Null from the first release.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Files { get; set; }

    /// <summary>Every setting by section, as it was resolved.</summary>
    public JsonObject Settings { get; set; } = [];

    /// <summary>How many of the first lidar's sweeps were used.</summary>
    public int Sweeps { get; set; }

    public IReadOnlyList<string> Warnings { get; set; } = [];

    public IReadOnlyList<string> Notes { get; set; } = [];

    public OrderedDictionary<string, double> Seconds { get; set; } = new()
    {
        ["read"] = 0,
        ["odometry"] = 0,
        ["timing"] = 0,
        ["loops"] = 0,
        ["refine"] = 0,
        ["verdict"] = 0,
        ["map"] = 0,
        ["report"] = 0,
        ["total"] = 0,
    };

    public IReadOnlyList<LidarSummary> Lidars { get; set; } = [];

    public ImuSummary? Imu { get; set; }

    public IReadOnlyList<WeakSpanSummary> WeakSpans { get; set; } = [];

    public IReadOnlyList<LoopSummary> Loops { get; set; } = [];

    /// <summary>Null unless the world frame is east, north and up at a known place.</summary>
    public GnssSummary? Gnss { get; set; }

    public StraighteningSummary Straightening { get; set; } = new();

    /// <summary>Null unless the drive was bundle-adjusted.</summary>
    public AdjustmentSummary? Adjustment { get; set; }

    public AccuracySummary Accuracy { get; set; } = new();

    /// <summary>Null unless the run was given control or a coordinate system.</summary>
    public GridSummary? Grid { get; set; }

    public IReadOnlyList<ControlSummary> Control { get; set; } = [];

    public ControlFitSummary? ControlFit { get; set; }

    /// <summary>Empty unless the run is placed by fixes or control that it agrees with.</summary>
    public IReadOnlyList<AnchorSummary> Anchors { get; set; } = [];

    public MapSummary? Map { get; set; }

    /// <summary>For a merge: every drive that was offered.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<DriveSummary>? Drives { get; set; }

    /// <summary>For a run that was looked for on a saved map.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public LocalizationSummary? Localization { get; set; }

    /// <summary>For KITTI odometry input: the extrinsics of the left camera, whose poses the benchmark takes.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Pose? KittiCameraFromLidar { get; set; }

    /// <summary>
    /// The number of the scan in the first row of <c>trajectory.kitti.txt</c>, if the rest follow without a gap.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? KittiFirstFrame { get; set; }
}

internal enum RunStatus
{
    /// <summary>Still running, killed, or stopped by an error.</summary>
    [JsonStringEnumMemberName("unfinished")]
    Unfinished,

    [JsonStringEnumMemberName("interrupted")]
    Interrupted,

    [JsonStringEnumMemberName("finished")]
    Finished,
}

/// <summary>A weak span. It is tied if what follows it is trusted relative to what went before.</summary>
internal sealed record WeakSpanSummary(Timestamp FromTime, Timestamp ToTime, string Cause, bool Trusted, bool Tied = false);

internal sealed record SpanSummary(Timestamp FromTime, Timestamp ToTime);

/// <summary>
/// A drive of a merge: its name under <c>drives</c>, where it came from, and when it was on the drives before it.
/// </summary>
internal sealed record DriveSummary(string Name, string Source, bool Merged, IReadOnlyList<SpanSummary> Overlaps);

/// <summary>
/// The map's folder, and when the drive was on it. With no such span, the trajectory is not in the map's frame.
/// </summary>
internal sealed record LocalizationSummary(string Map, IReadOnlyList<SpanSummary> OnMap);

/// <summary>
/// A revisit, by the times at which the two passes were nearest, and how far the odometry had drifted between them.
/// </summary>
internal sealed record LoopSummary(Timestamp FromTime, Timestamp ToTime, double CorrectionM = 0);

/// <summary>Where the world frame's origin is on WGS 84, and how the fixes fitted.</summary>
internal sealed record GnssSummary(
    double OriginLatitudeDeg, double OriginLongitudeDeg, double OriginAltitudeM, int FixesUsed,
    int FixesRejected, double ResidualM,
    double HeadingSigmaDeg)
{
    /// <summary>The lever arm that was used; null without fixes.</summary>
    public Vec3? AntennaM { get; init; }

    /// <summary>What was added to the fixes' stamps, by the settings and by estimation.</summary>
    public double? TimeOffsetS { get; init; }

    public GeodeticPoint Origin() => new(OriginLatitudeDeg, OriginLongitudeDeg, OriginAltitudeM);

    /// <summary>For another drive in this frame: the origin and north stay, and the fixes are that drive's, if any.</summary>
    public GnssSummary WithFixesOf(GnssSummary? drive) => this with
    {
        FixesUsed = drive?.FixesUsed ?? 0,
        FixesRejected = drive?.FixesRejected ?? 0,
        ResidualM = drive?.ResidualM ?? 0,
        AntennaM = drive?.AntennaM,
        TimeOffsetS = drive?.TimeOffsetS,
    };
}

/// <summary>See <see cref="ImuCalibration"/>.</summary>
internal sealed record ImuSummary(
    double TimeOffsetS, Vec3 GyroBias, Vec3 AccelBias, Pose ImuFromLidar, double GyroScale, double AccelScale,
    bool TimeOffsetObservable, bool RotationObservable, bool LeverArmObservable,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] ImuRepair? Repair = null)
{
    public static ImuSummary Of(ImuCalibration imu) => new(
        imu.TimeOffsetSeconds, imu.GyroBias, imu.AccelBias, imu.ImuFromBody, imu.GyroScale, imu.AccelScale,
        imu.TimeOffsetObservable, imu.RotationObservable, imu.LeverArmObservable,
        imu.Repair.ChangesNothing() ? null : imu.Repair);

    public ImuCalibration Calibration() => new()
    {
        TimeOffsetSeconds = TimeOffsetS,
        GyroBias = GyroBias,
        AccelBias = AccelBias,
        ImuFromBody = ImuFromLidar,
        GyroScale = GyroScale,
        AccelScale = AccelScale,
        TimeOffsetObservable = TimeOffsetObservable,
        RotationObservable = RotationObservable,
        LeverArmObservable = LeverArmObservable,
        Repair = Repair ?? ImuRepair.None,
    };
}
