using BenchmarkDotNet.Attributes;
using CtSlam.Registration;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>The hot loops, each over one simulated sweep of 64 x 2000, against a map of the ten before it.</summary>
public class Kernels
{
    private const int Features = 1200, Sweep = 40;
    private static readonly FreeSpace Views = new(mostViews: 3);
    private readonly Trajectory path;
    private readonly PatchedSweep patched;
    private readonly PatchDeskewer deskewer;
    private readonly PlacedPatch[] placed;
    private readonly bool[] marks;
    private readonly PatchBinner binner = new();
    private readonly SurfaceMap map = new();
    private readonly ViewProjector projector = new();
    private readonly PointToPlane residuals = new();
    private readonly Feature[] features;

    /// <summary>Builds the map.</summary>
    public Kernels()
    {
        SimulatedDrive drive = Scenes.Street().WithResolution(64, 2000);
        path = Trajectory.Fit(drive.TruePoses(), TrajectoryModels.Split);
        patched = binner.Bin(drive.Trace(Sweep));
        deskewer = new(patched, path.PoseAt);
        (placed, marks) = (new PlacedPatch[patched.Patches.Length], new bool[patched.Patches.Length]);
        for (int i = Sweep - 10; i < Sweep; i++)
        {
            using PatchedSweep earlier = binner.Bin(drive.Trace(i));
            map.Add(earlier, new(earlier, path.PoseAt));
            Views.Add(earlier, path.PoseAt);
        }
        deskewer.Place(patched.Patches, placed);
        patched.Shortlist = (Features, FeatureSelector.Shortlist(patched, Features));
        features = FeatureSelector.Select(patched, deskewer, map, Features, kernelScaleMetres: 0.02);
    }

    /// <summary>Returns into patches.</summary>
    [Benchmark]
    public void Bin() => binner.Bin(patched.Returns).ReturnPatches();

    /// <summary>The flattest patches.</summary>
    [Benchmark]
    public int[] Shortlist() => FeatureSelector.Shortlist(patched, Features);

    /// <summary>Matches the shortlist to the map, and chooses the features.</summary>
    [Benchmark]
    public int Match() => FeatureSelector.Select(patched, deskewer, map, Features, kernelScaleMetres: 0.02).Length;

    /// <summary>The features' normal equations.</summary>
    [Benchmark]
    public void Linearise() => residuals.Linearise(features, new(path.PoseAt(patched.Middle)), new(1, 0.02));

    /// <summary>Deskews the patches.</summary>
    [Benchmark]
    public void Place() => deskewer.Place(patched.Patches, placed);

    /// <summary>Tests the patches against three views.</summary>
    [Benchmark]
    public double Contradict() => Views.Contradict(placed, Geometry.Pose.Identity, projector, marks);

    /// <summary>Adds the patches to an empty local map, and then as often again as a map in use takes them.</summary>
    [Benchmark(OperationsPerInvoke = 20)]
    public void AddToMap()
    {
        map.ForgetBefore(float.MaxValue);
        for (int i = 0; i < 20; i++)
            map.Add(placed);
    }

    /// <summary>Deskews every return into an image of free space.</summary>
    [Benchmark]
    public void DepthView() => DepthViewBuilder.Build(patched.Returns, path.PoseAt).Dispose();
}
