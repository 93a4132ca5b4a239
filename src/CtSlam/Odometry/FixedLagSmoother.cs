using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// The window's estimation problem: the newest knots and the rig, the terms on them, and a prior for all that went before.
/// </summary>
internal sealed class FixedLagSmoother
{
    /// <summary>
    /// The share of a sweep that may reach past a knot. A rigid sweep has all its returns there, and must wait.
    /// </summary>
    private const double Overhang = 0.025;

    private readonly OdometrySettings settings;
    private readonly MarginalPrior prior;
    private readonly JerkTerm jerk;
    private readonly BackSubstitution backSubstitution = new();
    private readonly AzimuthCheck azimuths = new();
    private readonly List<TrackedSweep> sweeps = [];
    private double longestSweepSeconds;

    public FixedLagSmoother(Start start, Rig rig, RecentMotion motion, OdometrySettings settings, RunContext context)
    {
        this.settings = settings;
        State = new(new(settings.Model, start.Time, settings.KnotSpacingSeconds ?? settings.Model.KnotSpacingSeconds), rig.State);
        State.Extend(start.Time, start.Guess);
        prior = new(State, rig.Sigmas);
        Imu = rig.Imu is null ? null : new(rig.Imu);
        Smoothness = new(motion);
        jerk = new(motion, Smoothness, Imu);
        IWindowTerm?[] terms = [Smoothness, jerk, new LidarTerm(sweeps), Imu];
        Problem = new(State, prior, [.. terms.OfType<IWindowTerm>()], context);
    }

    public WindowState State { get; }

    public WindowProblem Problem { get; }

    public SmoothnessTerm Smoothness { get; }

    public ImuTerm? Imu { get; }

    public IReadOnlyList<TrackedSweep> Sweeps => sweeps;

    /// <summary>Sweeps with few features stay up to twice as long, if an IMU lets them help each other.</summary>
    public double LagSeconds => Imu is null || sweeps.Count == 0 ? settings.WindowSeconds
        : settings.WindowSeconds * Math.Clamp(settings.Features / sweeps.Average(tracked => tracked.Features.Length + 1), 1, 2);

    /// <summary>Takes in new sweeps, with predicted knots as far as their end.</summary>
    public void Extend(IReadOnlyList<TrackedSweep> fresh, Timestamp end, Func<Timestamp, Knot> prediction)
    {
        State.Extend(end, prediction);
        sweeps.AddRange(fresh);
        jerk.SweepSeconds = fresh[^1].Sweep.DurationSeconds;
        longestSweepSeconds = Math.Max(longestSweepSeconds, fresh.Max(tracked => tracked.Sweep.DurationSeconds));
    }

    /// <summary>Brings the knots that were marginalised lately into line with the last solve.</summary>
    public void BackSubstitute() => backSubstitution.Apply(State);

    /// <summary>
    /// Moves the knots that the next step will not need into the prior, and returns the sweeps that lie on them.
    /// </summary>
    public List<TrackedSweep> Marginalise(Timestamp end)
    {
        // Another lidar's next sweep may begin a whole sweep back.
        double keptSeconds =
            Math.Max(LagSeconds - settings.StepSeconds, State.Rig.BodyFromLidar.Count > 1 ? longestSweepSeconds : 0);
        int first = Math.Min(
            (int)State.Grid.Position(end - keptSeconds + Overhang * longestSweepSeconds), State.Knots.Length - State.LocalKnots);
        foreach (TrackedSweep tracked in sweeps)
        {
            double position = State.Grid.Position(tracked.Sweep.Middle);
            if (tracked.Sigma is null || (position >= State.First && position < first))
                tracked.Sigma = Problem.PoseSigma(tracked.Sweep.Middle);
        }
        while (State.First < first)
        {
            Problem.MarginaliseFirst(backSubstitution);
            Imu?.OnMarginalised(State, prior);
            LoosenExtrinsics();
        }
        return Remove(sweeps.SkipLast(1).TakeWhile(IsMarginalised).Count());
    }

    /// <summary>Gives up the sweeps that are left, when no more will come.</summary>
    public List<TrackedSweep> Flush() => Remove(sweeps.Count);

    private bool IsMarginalised(TrackedSweep tracked) =>
        State.Grid.Position(tracked.Sweep.End - Overhang * tracked.Sweep.DurationSeconds) < State.First;

    private List<TrackedSweep> Remove(int count)
    {
        List<TrackedSweep> old = sweeps[..count];
        sweeps.RemoveRange(0, count);
        foreach (TrackedSweep tracked in old.Where(tracked => tracked.Sweep.Lidar == 0))
            azimuths.Add(tracked, State, prior);
        return old;
    }

    /// <summary>The first matches were made with the extrinsics still wrong, so what they told is let go.</summary>
    private void LoosenExtrinsics()
    {
        double variance = 1e-3 * Math.Exp(-5 * State.First * State.Grid.SpacingSeconds);
        for (int column = State.Rig.ExtrinsicsAt(1); column < State.Rig.AzimuthsAt && variance > 1e-12; column++)
            prior.AddProcessNoise(State.RigColumn + column, variance);
    }
}
