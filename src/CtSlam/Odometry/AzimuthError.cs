using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>
/// What is added to the first lidar's azimuths, as a wave that repeats once a sweep. An eccentric encoder makes such an error,
/// and so, in effect, do errors of the beams. Taken for motion it is a wobble; ignored, it is a drift in heading.
/// </summary>
/// <param name="CosineRadians">The wave's amplitude at the sweep's start.</param>
/// <param name="SineRadians">The same a quarter of a sweep later.</param>
/// <param name="HasShown">Until <see cref="AzimuthCheck"/> has found it, no residual depends on it, and it stays zero.</param>
internal readonly record struct AzimuthError(double CosineRadians, double SineRadians, bool HasShown = false)
{
    public const int Size = 2;

    /// <summary>Before anything is known of it.</summary>
    public const double SigmaRadians = 1e-3;

    /// <summary>It depends on what is in view, so it takes a random walk along the way: in rad² for each metre.</summary>
    public const double WalkPerMetre = 3e-11;

    /// <summary>The turn's derivatives by the two amplitudes, at a time in a sweep; none if the sweep is rigid.</summary>
    public static (double ByCosine, double BySine) Basis(PatchedSweep sweep, double offsetSeconds) =>
        sweep.Lidar == 0 && sweep.DurationSeconds > 0
        && double.SinCosPi(2 * offsetSeconds / sweep.DurationSeconds) is (double sin, double cos)
            ? (cos, sin)
            : default;

    /// <summary>Takes the returns of that moment, as recorded, into the lidar's true frame.</summary>
    public Pose LidarFromReturns(PatchedSweep sweep, double offsetSeconds)
    {
        (double cos, double sin) = Basis(sweep, offsetSeconds);
        return new(Rotation.Exp(new(0, 0, cos * CosineRadians + sin * SineRadians)), Vec3.Zero);
    }
}
