using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Tracks one piece of a recording: predict, align the new sweeps, and settle what is old into the prior and the map.
/// </summary>
internal sealed class SlidingWindow
{
    private readonly Start start;
    private readonly OdometrySettings settings;
    private readonly WindowState state;
    private readonly MarginalPrior prior;
    private readonly WindowProblem problem;
    private readonly LocalMap map;
    private readonly SweepAligner aligner;
    private readonly TextureAid texture;
    private readonly Tracker tracker;
    private readonly ImuTerm? imu;
    private readonly SmoothnessTerm smoothness;
    private readonly JerkTerm jerk;
    private readonly TrackingLog log;
    private readonly RecentMotion motion = new();
    private readonly BackSubstitution backSubstitution = new();
    private readonly AzimuthCheck azimuths = new();
    private readonly List<TrackedSweep> sweeps = [], fresh = [];
    private Timestamp solvedUntil;
    private double longestSweepSeconds;

    /// <summary>It looks ahead in <paramref name="upcoming"/>, but is given its sweeps by <see cref="Add"/>.</summary>
    public SlidingWindow(
        Start start, Rig rig, SweepQueue upcoming, TrackingLog log, OdometrySettings settings, RunContext context)
    {
        (this.start, this.settings, this.log) = (start, settings, log);
        End = solvedUntil = start.Time;
        state = new(new(settings.Model, start.Time, settings.KnotSpacingSeconds ?? settings.Model.KnotSpacingSeconds), rig.State);
        state.Extend(start.Time, start.Guess);
        imu = rig.Imu is null ? null : new(rig.Imu);
        map = new(start) { Walls = imu is null ? new() : null };
        foreach (PatchedSweep seed in start.Seeds)
            motion.Add(seed.Middle, time => start.Guess(time).Pose);
        (prior, texture) = (new(state, rig.Sigmas), new(settings.Detector));
        smoothness = new(motion);
        jerk = new(motion, smoothness, imu);
        IWindowTerm?[] terms = [smoothness, jerk, new LidarTerm(sweeps), imu];
        problem = new(state, prior, [.. terms.OfType<IWindowTerm>()], context);
        aligner = new(state, problem, smoothness, map, settings.Features);
        tracker = new(state, aligner, new(state, map, motion, upcoming, context), new(upcoming));
    }

    /// <summary>Takes each sweep as it leaves the window, which has no more use for it.</summary>
    public Action<MarginalisedSweep>? Marginalised { get; init; }

    /// <summary>When the newest sweep ended.</summary>
    public Timestamp End { get; private set; }

    public RigState Rig => state.Rig;

    /// <summary>The walls that were passed, and after <see cref="Finish"/> all that were seen; null with an IMU.</summary>
    public WallCurvature? Walls => map.Walls;

    /// <summary>The trajectory over a few sweeps, which stay the caller's.</summary>
    public static Trajectory Track(List<PatchedSweep> sweeps, Start start, Rig rig, OdometrySettings settings, RunContext context)
    {
        using SweepQueue queue = new(sweeps);
        SlidingWindow window = new(start, rig, queue, new(), settings, context);
        while (queue.Take() is PatchedSweep sweep)
            window.Add(sweep);
        window.Finish();
        return window.Trajectory();
    }

    /// <summary>A copy of the trajectory as far as it has been solved.</summary>
    public Trajectory Trajectory() => new(state.Grid, state.Knots.ToArray(), start.Time, solvedUntil);

    /// <summary>Sweeps with few features stay up to twice as long, if an IMU lets them help each other.</summary>
    private double WindowSeconds => imu is null || sweeps.Count == 0 ? settings.WindowSeconds
        : settings.WindowSeconds * Math.Clamp(settings.Features / sweeps.Average(tracked => tracked.Features.Length + 1), 1, 2);

    /// <summary>The standard deviation of one of the rig's unknowns.</summary>
    public double RigSigma(int unknown) => Math.Sqrt(problem.RigVariance(unknown));

    public void Add(PatchedSweep sweep)
    {
        if (fresh.Count > 0 && sweep.Start - End > Tracker.CoastingSeconds)
            Step();
        fresh.Add(new(sweep));
        End = sweep.End > End ? sweep.End : End;
        longestSweepSeconds = Math.Max(longestSweepSeconds, sweep.DurationSeconds);
        if (End - solvedUntil >= 0.75 * settings.StepSeconds || sweeps.Count == 0)
            Step();
    }

    /// <summary>Solves and settles what is left.</summary>
    public void Finish()
    {
        if (fresh.Count > 0)
            Step();
        sweeps.ForEach(Release);
        sweeps.Clear();
        map.ForgetBefore(float.MaxValue);
    }

    private void Step()
    {
        // Sweeps that lie far apart overlap most with the last one, which cannot wait for the next solve to enter the map.
        foreach (TrackedSweep old in sweeps.Where(tracked => End - tracked.Sweep.End > WindowSeconds))
            Map(old);
        Func<Timestamp, Knot>? inertial = imu?.Predict(state, solvedUntil, End);
        state.Extend(End, End <= start.GuessedUntil ? start.Guess : inertial ?? Prediction.Coasting(state, solvedUntil));
        Pose predicted = state.PoseAt(End);
        sweeps.AddRange(fresh);
        jerk.SweepSeconds = fresh[^1].Sweep.DurationSeconds;
        if (state.Model is SweepPoses)
            fresh.ForEach(tracked => RigidSweeps.Freeze(tracked.Sweep, state, settings));

        if (tracker.Track(fresh, solvedUntil, inertial is not null) is WeakSpan gap)
            log.Add(gap);
        foreach (TrackedSweep tracked in fresh)
        {
            double? missMetres = texture.Constrain(tracked, state);
            smoothness.YieldsToTexture = sweeps.Exists(held => held.Keypoints.Length > 0);
            if (missMetres is double offMetres)
                aligner.Tighten(fresh, offMetres, matched: tracked.Overruled is null);
        }
        if (settings.Cost != RegistrationCost.Plane)
            CostAligner.Align(settings.Cost, fresh, map.Surfaces, state, problem);
        backSubstitution.Apply(state);
        foreach (TrackedSweep tracked in fresh.Where(tracked => tracked.Sweep.Lidar == 0))
        {
            map.Look(tracked.Sweep, state);
            motion.Add(tracked.Sweep.Middle, state.PoseAt);
        }
        aligner.Learn(fresh[^1], state.PoseAt(End).Minus(predicted));
        fresh.Clear();
        solvedUntil = End;
        Marginalise();
    }

    private void Marginalise()
    {
        // Another lidar's next sweep may begin a whole sweep back.
        double keptSeconds =
            Math.Max(WindowSeconds - settings.StepSeconds, state.Rig.BodyFromLidar.Count > 1 ? longestSweepSeconds : 0);
        // A sweep's last few returns may reach past a knot. A rigid sweep has all its returns there, and must wait.
        const double Overhang = 0.025;
        double overhang = Overhang * longestSweepSeconds;
        int first = Math.Min((int)state.Grid.Position(End - keptSeconds + overhang), state.Knots.Length - state.LocalKnots);
        foreach (TrackedSweep tracked in sweeps)
        {
            double position = state.Grid.Position(tracked.Sweep.Middle);
            if (tracked.Sigma is null || (position >= state.First && position < first))
                tracked.Sigma = problem.PoseSigma(tracked.Sweep.Middle);
        }
        while (state.First < first)
        {
            problem.MarginaliseFirst(backSubstitution);
            imu?.OnMarginalised(state, prior);
            LoosenExtrinsics();
        }
        while (sweeps.Count > 1
            && state.Grid.Position(sweeps[0].Sweep.End - Overhang * sweeps[0].Sweep.DurationSeconds) < state.First)
        {
            Release(sweeps[0]);
            sweeps.RemoveAt(0);
        }
    }

    /// <summary>The first matches were made with the mountings still wrong, so what they told is let go.</summary>
    private void LoosenExtrinsics()
    {
        double variance = 1e-3 * Math.Exp(-5 * state.First * state.Grid.SpacingSeconds);
        for (int column = state.Rig.ExtrinsicsAt(1); column < state.Rig.AzimuthsAt && variance > 1e-12; column++)
            prior.AddProcessNoise(state.RigColumn + column, variance);
    }

    /// <summary>
    /// Adds a sweep to the map, once. A lidar whose mounting is sought would build a map that agrees with its error.
    /// </summary>
    private double Map(TrackedSweep tracked) => tracked.ShareInFreeSpace ??=
        tracked.Sweep.Lidar == 0 || !state.Rig.RefinesExtrinsics ? map.Add(tracked.Sweep, state) : 0;

    private void Release(TrackedSweep tracked)
    {
        PatchedSweep sweep = tracked.Sweep;
        InertialState? inertial = state.Rig.Imu;
        Twist bias = new(inertial?.GyroBias ?? default, inertial?.AccelBias ?? default);
        log.Add(tracked, Map(tracked), imu?.Covers(sweep.Start, sweep.End) == true ? null : smoothness.Noise, bias);
        if (sweep.Lidar == 0)
            azimuths.Add(tracked, state, prior);
        Marginalised?.Invoke(new(sweep, state.PoseAt, state.WorldFromReturns(sweep), log.Piece));
    }
}
