using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>What the sliding window found.</summary>
public sealed record OdometryResult
{
    /// <summary>
    /// The first lidar's motion over every sweep that was used. The world is its first pose, levelled if there is an IMU.
    /// </summary>
    public required Trajectory Trajectory { get; init; }

    /// <summary>The middle of each of the first lidar's sweeps that was used.</summary>
    public required IReadOnlyList<Timestamp> SweepTimes { get; init; }

    /// <summary>Each lidar's extrinsics, refined from the overlap.</summary>
    public required IReadOnlyList<Pose> BodyFromLidar { get; init; }

    /// <summary>What was learnt about the IMU; null if none was used.</summary>
    public ImuCalibration? Imu { get; init; }

    /// <summary>Where the geometry did not hold the trajectory.</summary>
    public IReadOnlyList<WeakSpan> WeakSpans { get; init; } = [];

    /// <summary>Whether it was cancelled before the recording's end.</summary>
    public bool Interrupted { get; init; }

    /// <summary>How well each pose was known against its surroundings.</summary>
    public PoseUncertainty Uncertainty => new([.. Fits.Select(fit => new StampedSigma(fit.Time, fit.Sigma))]);

    /// <summary>The curvature that was taken out of the trajectory.</summary>
    internal double StraightenedPerMetre { get; init; }

    /// <summary>How well each of <see cref="SweepTimes"/> fitted.</summary>
    internal IReadOnlyList<SweepFit> Fits { get; init; } = [];

    /// <summary>In order of time.</summary>
    internal IReadOnlyList<CrossCheck> CrossChecks { get; init; } = [];
}

/// <summary>A span in which the lidar's geometry left some direction free, or fitted nothing.</summary>
/// <param name="Start">Its beginning.</param>
/// <param name="End">Its end.</param>
/// <param name="Cause">What happened, in words.</param>
/// <param name="Trusted">Whether something else, such as the IMU or the surfaces' texture, held the trajectory there.</param>
public sealed record WeakSpan(Timestamp Start, Timestamp End, string Cause, bool Trusted)
{
    internal bool IsDegenerate => Cause.StartsWith(TrackingLog.LeftFree, StringComparison.Ordinal);

    /// <summary>Whether the IMU stood in for the geometry, which then cannot vouch for the trajectory against it.</summary>
    internal bool LeansOnImu => Cause.EndsWith(TrackingLog.HeldByImu, StringComparison.Ordinal);

    internal bool Overlaps(Timestamp from, Timestamp to) => Start < to && from < End;

    /// <summary>Whether it is untrusted, and begins or ends between two times: the trajectory may jump there.</summary>
    internal bool Separates(Timestamp from, Timestamp to) =>
        !Trusted && ((from < Start && Start <= to) || (from <= End && End < to));
}

/// <summary>How one sweep fitted the map.</summary>
/// <param name="Time">The sweep's middle.</param>
/// <param name="MatchedShare">The share of its features that lie on a surface of the map.</param>
/// <param name="ResidualMetres">The median distance of those from their surfaces.</param>
/// <param name="ResidualMetresByPhase">The same for each eighth of the sweep; NaN where it has none.</param>
/// <param name="ImuBias">The gyroscope's and the accelerometer's bias at that time.</param>
/// <param name="Sigma">See <see cref="PoseUncertainty.At"/>.</param>
/// <param name="Number">The sweep's, if the recording numbers them.</param>
internal sealed record SweepFit(
    Timestamp Time, double MatchedShare, double ResidualMetres, float[] ResidualMetresByPhase, ImuBias ImuBias,
    Twist Sigma = default, int Number = 0);
