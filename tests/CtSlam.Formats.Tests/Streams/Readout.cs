using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Streams;

/// <summary>Everything that a bag or a capture gave, and what was said meanwhile.</summary>
internal sealed class Readout
{
    public Readout(string[] paths, ReadSettings? settings = null)
    {
        Action<string> warn = Warnings.Add;
        Recording = Recordings.Open(paths, settings, new() { Warn = warn, Distrust = warn + Distrusts.Add, Note = Notes.Add });
        Sweeps = Recording.Lidars.Count == 0 ? [] : [.. Recording.ReadSweeps()];
        Imu = Recording.ReadImu();
    }

    public Readout(string path, ReadSettings? settings = null)
        : this([path], settings)
    {
    }

    public Recording Recording { get; }

    public List<Sweep> Sweeps { get; }

    public ImuLog? Imu { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>Those of the warnings that make a result untrusted.</summary>
    public List<string> Distrusts { get; } = [];

    public List<string> Notes { get; } = [];

    public IEnumerable<int> Counts => Sweeps.Select(sweep => sweep.Count);

    public IEnumerable<string> LidarNames => Recording.Lidars.Select(lidar => lidar.Name);

    public static string Shared(string name) => SharedData.PathOf("data/formats/" + name);

    public static Readout OfShared(string name, ReadSettings? settings = null) => new(Shared(name), settings);

    public static string Refusal(string path, ReadSettings? settings = null) =>
        Assert.Throws<InputException>(() => new Readout(path, settings)).Message;

    public void AssertWarns(params string[] parts) => Assert.Contains(Warnings, warning => parts.All(warning.Contains));
}

internal static class SweepChecks
{
    public static Vec3 Point(this Sweep sweep, int i) => new(sweep.X[i], sweep.Y[i], sweep.Z[i]);

    public static IEnumerable<Vec3> Points(this Sweep sweep) => Enumerable.Range(0, sweep.Count).Select(sweep.Point);

    public static Vec3 Centroid(this IEnumerable<Vec3> points) => points.Aggregate((a, b) => a + b) / points.Count();

    public static void ShouldBeNear(this Vec3 actual, Vec3 expected, double tolerance) =>
        Assert.True((actual - expected).Length <= tolerance, $"{actual} is not within {tolerance} of {expected}");

    public static void ShouldBeNear(this Pose actual, Pose expected)
    {
        actual.Translation.ShouldBeNear(expected.Translation, 1e-9);
        Assert.InRange((actual.Rotation * expected.Rotation.Inverse()).AngleRadians, 0, 1e-9);
    }

    public static void ShouldMatch(this IReadOnlyList<Sweep> actual, IReadOnlyList<Sweep> expected)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected.Select(sweep => (sweep.Start, sweep.Count)), actual.Select(sweep => (sweep.Start, sweep.Count)));
        foreach (var (a, b) in actual.Zip(expected))
            Assert.True(a.Points().SequenceEqual(b.Points()) && a.OffsetSeconds.SequenceEqual(b.OffsetSeconds));
    }
}
