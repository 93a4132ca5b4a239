using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>
/// Looks in the residuals for an <see cref="AzimuthError"/>, and lets it be estimated once it clearly shows. Only sweeps with
/// walls that face every way count: along an open road it cannot be told from a slight bend, which the noise would then make.
/// </summary>
internal sealed class AzimuthCheck
{
    /// <summary>The error shows between views from different places, so the evidence is weighed by the way travelled.</summary>
    private const double LeastWayMetres = 10, MemoryMetres = 30;

    /// <summary>The map takes up most of the error; a lidar that has none leaves under half of this.</summary>
    private const double LeastRadians = 0.008 * Math.PI / 180;

    private const double AmplePlanes = 40;

    private (double Cosine, double Sine) gradient, information;
    private double wayMetres;
    private Vec3? lastPlace;

    /// <summary>Takes a marginalised sweep of the first lidar.</summary>
    public void Add(TrackedSweep tracked, WindowState state, MarginalPrior prior)
    {
        (Rotation worldFromLidar, Vec3 place) = state.PoseAt(tracked.Sweep.Middle);
        double metres = Math.Min(MemoryMetres / 10, (place - (lastPlace ?? place)).Length);
        lastPlace = place;
        if (state.Rig.Azimuths is not AzimuthError error || metres == 0 || tracked.FewestFacing < AmplePlanes)
            return;
        for (int column = state.Rig.AzimuthsAt; column < state.Rig.Size && error.HasShown; column++)
            prior.AddProcessNoise(state.RigColumn + column, AzimuthError.WalkPerMetre * metres);
        if (!error.HasShown && Shows(tracked, worldFromLidar, metres))
            state.Rig = state.Rig with { Azimuths = error with { HasShown = true } };
    }

    private bool Shows(TrackedSweep tracked, Rotation worldFromLidar, double metres)
    {
        const int Stride = 3;
        double kept = 1 - metres / MemoryMetres;
        wayMetres += metres;
        gradient = (kept * gradient.Cosine, kept * gradient.Sine);
        information = (kept * information.Cosine, kept * information.Sine);
        Mat3 lidarFromWorld = worldFromLidar.Inverse().ToMatrix();
        for (int i = 0; i < tracked.Features.Length; i += Stride)
        {
            ref readonly Feature feature = ref tracked.Features[i];
            if (!feature.Plane.Exists)
                continue;
            double byTurn = feature.InLidar.Cross(lidarFromWorld * feature.Plane.Normal).Z;
            double weight = metres * RobustKernel.Weigh(feature.ResidualMetres, tracked.Kernel.VarianceOf(feature));
            (double cos, double sin) = AzimuthError.Basis(tracked.Sweep, feature.OffsetSeconds);
            (double pull, double hold) = (weight * byTurn * feature.ResidualMetres, weight * byTurn * byTurn);
            gradient = (gradient.Cosine + pull * cos, gradient.Sine + pull * sin);
            information = (information.Cosine + hold * cos * cos, information.Sine + hold * sin * sin);
        }
        double radians = double.Hypot(gradient.Cosine / information.Cosine, gradient.Sine / information.Sine);
        return wayMetres > LeastWayMetres && radians > LeastRadians;
    }
}
