using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>A sweep in the window, with its matches in the map.</summary>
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

    /// <summary>The gap in the recording that it ended, if there was one.</summary>
    public WeakSpan? GapBefore { get; set; }

    /// <summary>The uncertainty of the pose at its middle, as last known.</summary>
    public Twist? Sigma { get; set; }

    /// <summary>How much of it was left out of the map for lying in free space; null until it has entered the map.</summary>
    public double? ShareInFreeSpace { get; set; }

    /// <summary>Only every few sweeps have one.</summary>
    public Witness? Witness { get; set; }

    /// <summary>The motions that its features do not hold.</summary>
    public Twist[] WeakDirections { get; set; } = [];

    /// <summary>A direction along which the texture contradicted the geometry, which then has no say in it.</summary>
    public Vec3? Overruled { get; set; }

    /// <summary>See <see cref="FitQuality.LeastEigenvalue"/>; at the predicted pose.</summary>
    public double FewestFacing { get; set; }

    /// <summary>How many of the weak motions its features did not hold once they were aligned, rough ones included.</summary>
    public int FreeDirections { get; private set; }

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
        PatchDeskewer deskewer = state.Deskewer(sweep);
        Vec3 lidarInWorld = state.PoseAt(sweep.Middle).Translation;
        ReadOnlySpan<Patch> patches = sweep.Patches;
        foreach (ref Feature feature in Features.AsSpan())
        {
            PlacedPatch placed = deskewer.Place(patches[feature.Patch]);
            feature.Plane = Released(map.Match(placed, Kernel.KernelScaleMetres), placed.Centroid, lidarInWorld);
        }
        foreach (ref Feature feature in Rough.AsSpan())
        {
            PlacedPatch placed = deskewer.Place(patches[feature.Patch]);
            feature.Plane = Released(map.MatchRough(placed), placed.Centroid, lidarInWorld);
        }
    }

    public void CountFreeDirections(WindowState state)
    {
        Rotation worldFromLidar = state.WorldFromLidar(sweep.Lidar)(sweep.Middle).Rotation;
        double Information(Feature[] features, Twist step) => features.Where(feature => feature.Plane.Exists).Sum(feature =>
            Math.Pow(feature.Plane.Normal.Dot(step.Linear + step.Angular.Cross(worldFromLidar * feature.InLidar)), 2)
            * RobustKernel.Weigh(feature.ResidualMetres, feature.Plane.Variance));
        const double Least = 1 / (DegeneracyLimits.FreeMetres * DegeneracyLimits.FreeMetres);
        FreeDirections = WeakDirections.Count(step => Information(Features, step) + Information(Rough, step) < Least);
    }

    private Plane Released(Plane plane, Vec3 point, Vec3 lidarInWorld)
    {
        foreach (Twist weak in WeakDirections)
            plane = Degeneracy.Release(plane, point, lidarInWorld, weak);
        return Overruled is Vec3 along ? Degeneracy.Abstain(plane, point, along) : plane;
    }
}
