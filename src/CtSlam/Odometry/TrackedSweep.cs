using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>A sweep in the window, with what ties it to the map.</summary>
internal sealed class TrackedSweep(PatchedSweep sweep)
{
    private const int FewestFeatures = 30;

    public PatchedSweep Sweep => sweep;

    /// <summary>In order of time.</summary>
    public Feature[] Features { get; set; } = [];

    /// <summary>Where planes are few: patches of things that are not flat, in order of time.</summary>
    public Feature[] Rough { get; set; } = [];

    /// <summary>Points of the surfaces' texture, each held along a weak direction; in order of time.</summary>
    public Feature[] Keypoints { get; set; } = [];

    /// <summary>For a cost that also pulls along the surface: each feature twice more, with those planes.</summary>
    public Feature[] Tangents { get; set; } = [];

    public RobustKernel Kernel { get; set; }

    /// <summary>The uncertainty of the pose at its middle, as last known.</summary>
    public Twist? Sigma { get; set; }

    /// <summary>How much of it was left out of the map for lying in free space; null until it has entered the map.</summary>
    public double? ShareInFreeSpace { get; set; }

    /// <summary>The motions that its features do not hold.</summary>
    public WeakDirection[] WeakDirections { get; set; } = [];

    public bool HasFreeDirection => Array.Exists(WeakDirections, weak => weak.IsFree);

    /// <summary>Whether a feature lies on its plane, by a measure that does not widen as the fit worsens.</summary>
    public static bool Fits(in Feature feature) =>
        feature.Plane.Exists && Math.Abs(feature.ResidualMetres) < 0.015 * feature.Reach + 3 * Math.Sqrt(feature.Plane.Variance);

    /// <summary>The share of its features that lie on their planes.</summary>
    public double MatchedShare()
    {
        int fitting = 0;
        foreach (ref readonly Feature feature in Features.AsSpan())
            fitting += Fits(feature) ? 1 : 0;
        return fitting / (double)Math.Max(FewestFeatures, Features.Length);
    }

    /// <summary>Finds each feature's plane anew, where the present estimate puts it.</summary>
    public void Match(SurfaceMap map, WindowState state)
    {
        PatchPlacer placer = state.Placer(sweep);
        Vec3 lidarInWorld = state.PoseAt(sweep.Middle).Translation;
        ReadOnlySpan<Patch> patches = sweep.Patches;
        foreach (ref Feature feature in Features.AsSpan())
        {
            PlacedPatch placed = placer.Place(patches[feature.Patch]);
            feature.Plane = map.Match(placed, Kernel.SlackMetres);
            foreach (WeakDirection weak in WeakDirections)
                feature.Plane = Degeneracy.Release(feature.Plane, placed.Centroid, lidarInWorld, weak.Step);
        }
        foreach (ref Feature feature in Rough.AsSpan())
            feature.Plane = map.MatchRough(placer.Place(patches[feature.Patch]));
    }
}
