using CtSlam.Geometry;
using CtSlam.Intensity;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// Where the geometry leaves a direction of travel free, holds it by keypoints of the first lidar's intensity image.
/// </summary>
internal sealed class TextureAid(IKeypointDetector? detector)
{
    /// <summary>A track's observations all share the error of its first one.</summary>
    private const double SharedErrorFactor = 2;

    /// <summary>Keypoints that all miss one way, and typically by more than this, contradict the geometry.</summary>
    private const double ContradictionMetres = 0.02;

    /// <summary>For so long the geometry then has no say, which bridges the sweeps that find no keypoints.</summary>
    private const double DistrustSeconds = 0.55;

    private TextureTracker? tracker;
    private Timestamp? contradictedAt;

    /// <summary>
    /// Gives a weakly held sweep its keypoints, and returns how far off they say it is; null if there are none.
    /// </summary>
    public double? Constrain(TrackedSweep tracked, WindowState state)
    {
        int index = Array.FindIndex(tracked.WeakDirections, weak => weak.Linear.Length > 0.7);
        if (tracked.Sweep.Lidar != 0 || index < 0)
            return null;
        Vec3 along = tracked.WeakDirections[index].Linear.Normalized();
        tracker ??= new(detector);
        tracked.Keypoints = [.. tracker.Track(tracked.Sweep.Returns, state.PoseAt, along)
            .OrderBy(match => match.Now.Time)
            .Select(match => FeatureOf(match, along, tracked.Sweep.Start, state))];
        double[] misses = [.. tracked.Keypoints.Select(keypoint => keypoint.ResidualMetres)];
        double? missMetres = misses.Length > 0 ? Math.Abs(Median.Of(misses)) : null;
        // At rest, rings and edges join into false planes that travel with the lidar. Only texture shows that it has moved off.
        if (missMetres > ContradictionMetres && misses.Min() * misses.Max() > 0)
            contradictedAt = tracked.Sweep.Middle;
        if (!(tracked.Sweep.Middle - contradictedAt < DistrustSeconds))
            return missMetres;
        tracked.Overruled = along;
        return missMetres ?? ContradictionMetres;
    }

    /// <summary>The later observation must lie on the plane across the weak direction through the earlier one.</summary>
    private static Feature FeatureOf(TextureMatch match, Vec3 along, Timestamp sweepStart, WindowState state)
    {
        double offset = along.Dot(state.PoseAt(match.Earlier.Time) * match.Earlier.PointInLidar);
        Plane across = new(along, offset, SharedErrorFactor * match.SigmaMetres * match.SigmaMetres);
        return new(patch: -1, match.Now.PointInLidar, match.Now.Time - sweepStart)
        {
            Plane = across,
            ResidualMetres = across.DistanceTo(state.PoseAt(match.Now.Time) * match.Now.PointInLidar),
        };
    }
}
