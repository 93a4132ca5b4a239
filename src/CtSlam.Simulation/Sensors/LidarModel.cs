using CtSlam.Geometry;

namespace CtSlam.Simulation.Sensors;

/// <summary>
/// A lidar that fires a column of beams at once, and steers it. Ring 0 is the lowest. The default spins, and is cheap enough
/// for any test.
/// </summary>
internal sealed record LidarModel
{
    public Scanner Scanner { get; init; }

    public int Beams { get; init; } = 32;

    public int Columns { get; init; } = 512;

    public double LowestDegrees { get; init; } = -22;

    public double HighestDegrees { get; init; } = 12;

    public double RateHertz { get; init; } = 10;

    /// <summary>When its first sweep begins, after the drive's start.</summary>
    public double DelaySeconds { get; init; }

    public double MinRangeMetres { get; init; } = 0.3;

    public double MaxRangeMetres { get; init; } = 80;

    /// <summary>The standard deviation of a range.</summary>
    public double RangeNoiseMetres { get; init; } = 0.01;

    /// <summary>Must be the identity for a drive's first lidar.</summary>
    public Pose BodyFromLidar { get; init; } = Pose.Identity;

    /// <summary>Null for a perfect calibration.</summary>
    public BeamErrors? Errors { get; init; }

    /// <summary>
    /// If set, only so many sweeps a second are kept, each deskewed to its middle with the true motion and so of no duration.
    /// At most <see cref="RateHertz"/>.
    /// </summary>
    public double? KeyframeHertz { get; init; }

    public double SweepsPerSecond => KeyframeHertz ?? RateHertz;

    /// <summary>Fired in each sweep.</summary>
    public int Rays => Beams * Columns;

    public bool HasRings => Scanner == Scanner.Spinning;

    /// <summary>From a sweep's first column to its last.</summary>
    public double SweepSeconds => ColumnSeconds(Columns - 1);

    /// <inheritdoc cref="Scanner.Rosette"/>
    public static LidarModel Rosette(int rays = 4000) => Steered(Scanner.Rosette, rays) with { MaxRangeMetres = 150 };

    /// <inheritdoc cref="Scanner.Dome"/>
    public static LidarModel Dome(int rays = 4000) => Steered(Scanner.Dome, rays) with { MaxRangeMetres = 40 };

    public double ColumnSeconds(int column) => column / (Columns * RateHertz);

    public double StartSeconds(int sweep) => DelaySeconds + sweep / SweepsPerSecond;

    public int SweepsIn(double seconds) =>
        Math.Max(0, (int)((seconds - DelaySeconds + (1 / SweepsPerSecond - 1 / RateHertz)) * SweepsPerSecond + 1e-6));

    /// <summary>Where a column points that is fired so long after the drive's start.</summary>
    public Steering Steer(int column, double seconds) => Scanner switch
    {
        Scanner.Rosette => Steering.Rosette(seconds),
        Scanner.Dome => Steering.Dome(seconds),
        _ => new(AzimuthRadians(column), 0),
    };

    public double AzimuthRadians(int column) => Math.PI - Math.Tau * (column + 0.5) / Columns;

    public double ElevationRadians(int beam) =>
        double.DegreesToRadians(double.Lerp(LowestDegrees, HighestDegrees, beam / Math.Max(1.0, Beams - 1)));

    private static LidarModel Steered(Scanner scanner, int rays)
    {
        const int Lasers = 4;
        return new() { Scanner = scanner, Beams = Lasers, Columns = rays / Lasers, LowestDegrees = -1, HighestDegrees = 1 };
    }
}
