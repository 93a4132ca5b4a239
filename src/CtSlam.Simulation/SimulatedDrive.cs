using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation.Sensors;
using CtSlam.Simulation.Worlds;
using CtSlam.Trajectories;

namespace CtSlam.Simulation;

/// <summary>
/// A recording that is traced as it is read, with its exact truth. Take one from <see cref="Scenes"/> and vary it:
/// <c>Scenes.Street(seed) with { Seconds = 2, Imu = null }</c>.
/// </summary>
/// <param name="Name">The scene's name.</param>
/// <param name="World">What stands still.</param>
/// <param name="Path">The first lidar's pose in the world, by seconds since <see cref="Start"/>.</param>
/// <param name="Seconds">How long it is recorded.</param>
/// <param name="Seed">Picks the sensors' noise.</param>
internal sealed record SimulatedDrive(string Name, World World, Func<double, Pose> Path, double Seconds, int Seed) : IRecording
{
    private const double DifferenceSeconds = 2e-4;

    /// <summary>A Unix time, so that whatever loses precision on such clocks shows it.</summary>
    public Timestamp Start { get; init; } = Timestamp.FromSeconds(1_700_000_000);

    public IReadOnlyList<LidarModel> LidarModels { get; init; } = [new()];

    public ImuModel? Imu { get; init; } = new();

    public IReadOnlyList<Mover> Movers { get; init; } = [];

    /// <summary>Parts of the rig that its lidars see, in the body frame. They count as movers.</summary>
    public IReadOnlyList<Solid> Carried { get; init; } = [];

    /// <summary>Null for clear air. Drops count as movers.</summary>
    public Rain? Rain { get; init; }

    /// <summary>What <c>ctslam simulate</c> gives the lidar unless told otherwise: about what a real one has.</summary>
    public (int Beams, int Columns) FullResolution { get; init; } = (64, 1024);

    public IReadOnlyList<Lidar> Lidars =>
        [.. LidarModels.Select((model, i) => new Lidar($"lidar{i}", model.BodyFromLidar, model.SweepsIn(Seconds)))];

    /// <summary>The middle of each of the first lidar's sweeps.</summary>
    public IEnumerable<Timestamp> SweepTimes => Enumerable.Range(0, LidarModels[0].SweepsIn(Seconds))
        .Select(sweep => Start + LidarModels[0].StartSeconds(sweep) + LidarModels[0].SweepSeconds / 2);

    /// <summary>The same drive with another resolution for every lidar.</summary>
    public SimulatedDrive WithResolution(int beams, int columns) =>
        WithLidars(model => model with { Beams = beams, Columns = columns });

    /// <summary>The same drive with a change to every lidar.</summary>
    public SimulatedDrive WithLidars(Func<LidarModel, LidarModel> change) =>
        this with { LidarModels = [.. LidarModels.Select(change)] };

    /// <summary>The true <c>worldFromBody</c>.</summary>
    public Pose PoseAt(Timestamp time) => Path(time - Start);

    /// <summary>The true pose, velocity and acceleration.</summary>
    public Motion MotionAt(Timestamp time) => Motion.Of(Path, time - Start, DifferenceSeconds);

    /// <summary>
    /// True poses over the whole drive at 100 Hz, in step with the sweeps' middles so that scoring need not interpolate.
    /// </summary>
    public StampedPose[] TruePoses()
    {
        const double Hertz = 100;
        Timestamp middle = SweepTimes.First();
        IEnumerable<int> steps =
            Enumerable.Range(-(int)Math.Ceiling((middle - Start) * Hertz), (int)Math.Ceiling(Seconds * Hertz) + 2);
        return [.. steps.Select(step => middle + step / Hertz).Select(time => new StampedPose(time, PoseAt(time)))];
    }

    /// <summary>Where one of a sweep's points truly lies in the world, but for its range noise and beam errors.</summary>
    public Vec3 PointInWorld(Sweep sweep, int point) =>
        PoseAt(sweep.Start + sweep.OffsetSeconds[point])
        * (LidarModels[sweep.Lidar].BodyFromLidar * new Vec3(sweep.X[point], sweep.Y[point], sweep.Z[point]));

    /// <summary>One sweep, the same as it is streamed. For each point, the list is told whether it hit a mover.</summary>
    public Sweep Trace(int sweep, int lidar = 0, List<bool>? onMover = null) =>
        new SweepTracer(this, lidar).Trace(sweep, onMover);

    public IEnumerable<Sweep> ReadSweeps()
    {
        SweepTracer[] tracers = [.. LidarModels.Select((_, lidar) => new SweepTracer(this, lidar))];
        return LidarModels
            .SelectMany((model, lidar) => Enumerable.Range(0, model.SweepsIn(Seconds))
                .Select(sweep => (lidar, sweep, end: model.StartSeconds(sweep) + model.SweepSeconds)))
            .OrderBy(next => next.end)
            .Select(next => tracers[next.lidar].Trace(next.sweep));
    }

    public ImuLog? ReadImu()
    {
        if (Imu is null)
            return null;
        Noise noise = new(Seed, -1);
        Pose bodyFromImu = Imu.ImuFromBody.Inverse();
        Func<double, Pose> imuPath = seconds => Path(seconds) * bodyFromImu;
        ImuSample[] samples = new ImuSample[(int)Math.Ceiling(Seconds * Imu.RateHertz) + 1];
        for (int i = 0; i < samples.Length; i++)
            samples[i] = Imu.Measure(Start + i / Imu.RateHertz, Motion.Of(imuPath, i / Imu.RateHertz, DifferenceSeconds), noise);
        return new("imu", samples, Imu.ImuFromBody);
    }
}
