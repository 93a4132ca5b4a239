using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Beams that are a hundredth of a degree off their calibration see level ground as a shallow bowl, and the odometry then drives
/// on a sphere. This is an estimate of that sphere.
/// </summary>
/// <param name="PerMetre">How fast the vertical leans with the way; positive if the ground falls away.</param>
/// <param name="Variance">Of that.</param>
/// <param name="Up">The vertical at the start.</param>
internal readonly record struct Curvature(double PerMetre, double Variance, Vec3 Up)
{
    private const double LargestSigmaPerMetre = 3e-5;

    /// <summary>As much of it as the estimate clearly shows.</summary>
    public double BelievedPerMetre =>
        Math.Min(PerMetre * PerMetre - Variance, LargestSigmaPerMetre * LargestSigmaPerMetre) is > 0 and double believed
            ? PerMetre * believed / (believed + Variance)
            : 0;

    /// <summary>Straightens a trajectory by that much.</summary>
    public Trajectory TakenOutOf(Trajectory curved) => (this with { PerMetre = BelievedPerMetre }).Straightened(curved);

    /// <summary>The trajectory without all of this curvature. It begins as it did.</summary>
    public Trajectory Straightened(Trajectory curved)
    {
        if (PerMetre == 0)
            return curved;
        Knot[] knots = curved.Knots.ToArray();
        Rotation straightFromCurved = Rotation.Identity;
        for (int k = 1; k < knots.Length; k++)
        {
            Vec3 way = straightFromCurved * (curved.Knots[k].Pose.Translation - curved.Knots[k - 1].Pose.Translation);
            Rotation half = Rotation.Exp(PerMetre / 2 * way.Cross(Up));
            straightFromCurved = (half * half * straightFromCurved).Normalized();
            Pose pose = new(straightFromCurved * knots[k].Pose.Rotation, knots[k - 1].Pose.Translation + half * way);
            knots[k] = knots[k] with { Pose = pose };
        }
        return curved.WithKnots(knots);
    }
}
