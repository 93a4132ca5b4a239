using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Trajectories;
using static CtSlam.Places.DriftModel;

namespace CtSlam.Places;

/// <summary>A size of error in a relative pose.</summary>
internal readonly record struct PoseTolerance(double Metres, double Radians)
{
    public static PoseTolerance operator +(PoseTolerance a, PoseTolerance b) => new(a.Metres + b.Metres, a.Radians + b.Radians);

    public bool Covers(in Pose a, in Pose b) =>
        a.Minus(b) is Twist error && error.Linear.Length <= Metres && error.Angular.Length <= Radians;
}

/// <summary>How wrong the odometry may be about the motion between two times of a drive.</summary>
internal sealed class Drift
{
    private readonly Timestamp[] times;
    private readonly double[] pathMetres;
    private readonly IReadOnlyList<WeakSpan> weakSpans;
    private readonly bool hasGravity;

    public Drift(SubmapSet submapSet, Trajectory trajectory)
    {
        (weakSpans, hasGravity) = (submapSet.WeakSpans, submapSet.HasGravity);
        times = [.. submapSet.Keyframes.Select(keyframe => keyframe.Time)];
        pathMetres = new double[times.Length];
        for (int i = 1; i < times.Length; i++)
            pathMetres[i] = pathMetres[i - 1]
                + (trajectory.PoseAt(times[i]).Translation - trajectory.PoseAt(times[i - 1]).Translation).Length;
    }

    public PoseTolerance AtMostOverall => AtMost(times[0], times[^1]);

    /// <summary>The most that a path of this length can drift while the lidar holds it.</summary>
    public static PoseTolerance AtMostOver(double pathMetres) =>
        new(
            BaseMetres + pathMetres * (ShareOfPath + 0.5 * RadiansPerMetre * pathMetres),
            BaseRadians + RadiansPerMetre * pathMetres);

    /// <summary>The length of the path between two keyframes' times.</summary>
    public double PathMetres(Timestamp a, Timestamp b) =>
        Math.Abs(pathMetres[Array.BinarySearch(times, a)] - pathMetres[Array.BinarySearch(times, b)]);

    /// <summary>Whether the track was lost between two times, in order.</summary>
    public bool IsBroken(Timestamp from, Timestamp to) => weakSpans.Any(span => span.Separates(from, to));

    /// <summary>No larger error is believed, however well two places match.</summary>
    public PoseTolerance AtMost(Timestamp a, Timestamp b)
    {
        PoseTolerance slip = Slip(a, b);
        return AtMostOver(PathMetres(a, b)) + slip with { Metres = slip.Metres + Math.Min(2, slip.Radians) * PathMetres(a, b) };
    }

    /// <summary>The same for the height alone, which gravity holds: two like floors of a building are not one.</summary>
    public double AtMostInHeight(Timestamp a, Timestamp b) =>
        hasGravity ? BaseMetres + ShareOfPathInHeight * PathMetres(a, b) + Slip(a, b).Metres : AtMost(a, b).Metres;

    /// <summary>The standard deviation on each axis.</summary>
    public PoseTolerance Usual(Timestamp a, Timestamp b)
    {
        double scale = Math.Sqrt(0.02 + PathMetres(a, b) / UsualPathMetres);
        PoseTolerance slip = Slip(a, b);
        return new(UsualMetres * scale + UsualShareOfSlip * slip.Metres, UsualRadians * scale + UsualShareOfSlip * slip.Radians);
    }

    private PoseTolerance Slip(Timestamp a, Timestamp b)
    {
        (Timestamp from, Timestamp to) = a < b ? (a, b) : (b, a);
        PoseTolerance slip = default;
        foreach (WeakSpan span in weakSpans)
        {
            double seconds = Math.Max(0, (span.End < to ? span.End : to) - (span.Start > from ? span.Start : from));
            // A piece that begins anew may be turned any way, however briefly the track was lost.
            if (!span.Trusted && from < span.End && span.Start < to)
                seconds = Math.Max(seconds, Math.PI / LostSlipRadiansPerSecond);
            slip += span.Trusted
                ? new(AidedSlipMetresPerSecond * seconds, 0)
                : new(LostSlipMetresPerSecond * seconds, LostSlipRadiansPerSecond * seconds);
        }
        return slip;
    }
}
