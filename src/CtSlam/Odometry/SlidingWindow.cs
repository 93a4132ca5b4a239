using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Tracks one piece of a recording: predict, register the new sweeps, and marginalise what is old into the prior and the map.
/// </summary>
internal sealed class SlidingWindow
{
    private readonly Start start;
    private readonly OdometrySettings settings;
    private readonly FixedLagSmoother smoother;
    private readonly LocalMap map;
    private readonly SweepAligner aligner;
    private readonly TextureAid texture;
    private readonly Tracker tracker;
    private readonly SweepPreparation prepare;
    private readonly RecentMotion motion = new();
    private List<TrackedSweep> waiting = [];
    private Timestamp solvedUntil;

    /// <summary>It looks ahead in <paramref name="upcoming"/>, but is given its sweeps by <see cref="Add"/>.</summary>
    public SlidingWindow(Start start, Rig rig, SweepQueue upcoming, OdometrySettings settings, RunContext context)
    {
        (this.start, this.settings) = (start, settings);
        End = solvedUntil = start.Time;
        foreach (PatchedSweep seed in start.Seeds)
            motion.Add(seed.Middle, time => start.Guess(time).Pose);
        smoother = new(start, rig, motion, settings, context);
        (map, texture, prepare) = (new(start), new(settings.Detector), RigidSweeps.PreparationFor(settings));
        aligner = new(State, smoother.Problem, smoother.Smoothness, map, settings.Features);
        tracker = new(State, aligner, new(State, map, motion, upcoming, context), new(upcoming));
    }

    /// <summary>When the newest sweep ended.</summary>
    public Timestamp End { get; private set; }

    public RigState Rig => State.Rig;

    /// <summary>The newest pose that has been solved.</summary>
    public Pose WorldFromBody => State.PoseAt(solvedUntil);

    public SurfaceMap Surfaces => map.Surfaces;

    private WindowState State => smoother.State;

    /// <summary>The trajectory over a few sweeps, which stay the caller's.</summary>
    public static Trajectory Track(
        List<PatchedSweep> sweeps, Start start, Rig rig, OdometrySettings settings, RunContext context,
        Action<SolvedSweep>? observer = null)
    {
        using SweepQueue queue = new(sweeps);
        SlidingWindow window = new(start, rig, queue, settings, context);
        observer ??= _ => { };
        while (queue.Take() is PatchedSweep sweep)
            window.Add(sweep).ForEach(observer);
        window.Finish().ForEach(observer);
        return window.Trajectory();
    }

    /// <summary>A copy of the trajectory as far as it has been solved.</summary>
    public Trajectory Trajectory() => new(State.Grid, State.Knots.ToArray(), start.Time, solvedUntil);

    /// <summary>The standard deviation of one of the rig's unknowns.</summary>
    public double RigSigma(int unknown) => Math.Sqrt(smoother.Problem.RigVariance(unknown));

    /// <summary>Takes a sweep, solves if a step is due, and returns the sweeps that it has no more use for.</summary>
    public List<SolvedSweep> Add(PatchedSweep sweep)
    {
        List<SolvedSweep> solved = sweep.Start - End > Tracker.CoastingSeconds ? StepIfAnyWaits() : [];
        waiting.Add(new(sweep));
        End = sweep.End > End ? sweep.End : End;
        if (End - solvedUntil >= 0.75 * settings.StepSeconds || smoother.Sweeps.Count == 0)
            solved.AddRange(StepIfAnyWaits());
        return solved;
    }

    /// <summary>Solves what is left, and returns all the sweeps that it still has.</summary>
    public List<SolvedSweep> Finish() => [.. StepIfAnyWaits(), .. smoother.Flush().ConvertAll(Release)];

    private List<SolvedSweep> StepIfAnyWaits()
    {
        if (waiting.Count == 0)
            return [];
        List<SolvedSweep> solved = Step(waiting, solvedUntil, End);
        (waiting, solvedUntil) = ([], End);
        return solved;
    }

    private List<SolvedSweep> Step(List<TrackedSweep> fresh, Timestamp from, Timestamp to)
    {
        // Sweeps that lie far apart overlap most with the last one, which cannot wait for the next solve to enter the map.
        foreach (TrackedSweep old in smoother.Sweeps.Where(tracked => to - tracked.Sweep.End > smoother.LagSeconds))
            AddToMap(old);

        Func<Timestamp, Knot>? inertial = smoother.Imu?.Predict(State, from, to);
        smoother.Extend(fresh, to, to <= start.GuessedUntil ? start.Guess : inertial ?? Prediction.Coasting(State, from));
        Pose predicted = State.PoseAt(to);
        foreach (TrackedSweep tracked in fresh)
            prepare(tracked.Sweep, State.WorldFromLidar(tracked.Sweep.Lidar));

        fresh[0].GapBefore = tracker.Track(fresh, from, inertial is not null);
        RegisterTexture(fresh);
        if (settings.Cost != RegistrationCost.Plane)
            CostAligner.Align(settings.Cost, fresh, map.Surfaces, State, smoother.Problem);
        smoother.BackSubstitute();

        foreach (TrackedSweep tracked in fresh.Where(tracked => tracked.Sweep.Lidar == 0))
        {
            tracked.Witness = map.AddFreeSpace(tracked.Sweep, State.WorldFromLidar(0));
            motion.Add(tracked.Sweep.Middle, State.PoseAt);
        }
        aligner.Kernel.Adapt(fresh[^1].Features, predictionError: State.PoseAt(to).Minus(predicted));
        return smoother.Marginalise(to).ConvertAll(Release);
    }

    private void RegisterTexture(List<TrackedSweep> fresh)
    {
        foreach (TrackedSweep tracked in fresh)
        {
            double? missMetres = texture.Constrain(tracked, State);
            smoother.Smoothness.YieldsToTexture = smoother.Sweeps.Any(other => other.Keypoints.Length > 0);
            if (missMetres is double offMetres)
                aligner.Tighten(fresh, offMetres, matched: tracked.Overruled is null);
        }
    }

    /// <summary>Adds a sweep once. A lidar whose extrinsics are sought would build a map that agrees with their error.</summary>
    private double AddToMap(TrackedSweep tracked) => tracked.ShareInFreeSpace ??= Rig.IsCalibrated(tracked.Sweep.Lidar)
        ? map.Add(tracked.Sweep, State.PoseAt(tracked.Sweep.Middle).Translation, State.Deskewer(tracked.Sweep))
        : 0;

    private SolvedSweep Release(TrackedSweep tracked)
    {
        (PatchedSweep sweep, RigState rig) = (tracked.Sweep, Rig);
        Func<Timestamp, Pose> worldFromBody = State.CopyOfPoses(from: sweep.Start);
        InertialState? inertial = rig.Imu;
        return new(
            tracked,
            AddToMap(tracked),
            smoother.Imu?.Covers(sweep.Start, sweep.End) == true ? null : smoother.Smoothness.Noise,
            inertial?.Bias ?? default,
            new(sweep, worldFromBody, time => worldFromBody(time) * rig.BodyFromReturns(sweep, time - sweep.Start)));
    }
}
