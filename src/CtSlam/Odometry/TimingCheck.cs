using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>What may be wrong with the times of a sweep's points.</summary>
internal enum TimingFault
{
    None,

    /// <summary>They run against the lidar's spin.</summary>
    Reversed,

    /// <summary>The points have no skew for them to undo.</summary>
    NoSkew,
    TooShort,
    TooLong,

    /// <summary>The turn truly began so much later than where the times begin.</summary>
    BeginsAQuarterLater,
    BeginsAHalfLater,
    BeginsThreeQuartersLater,
}

/// <summary>
/// Tests the point times. Wrong ones bend every sweep alike, so neighbouring sweeps still fit and the odometry's residuals grow
/// only a little. Sweeps some metres apart see a wall at different moments of their turns, and fit only if the times are right.
/// </summary>
internal static class TimingCheck
{
    /// <summary>How many sweeps in a row it reads.</summary>
    public const int Sweeps = 3 * Spacing + 1;

    private const int Spacing = 6, Features = 1500;
    private const double FirstScaleMetres = 0.3, LastScaleMetres = 0.01, MisfitMetres = 0.04, LeastSigmas = 5;
    private static readonly TimingFault[] Faults = Enum.GetValues<TimingFault>();

    /// <summary>None unless one fault explains the sweeps clearly better than the times as given.</summary>
    /// <param name="sweeps">
    /// The first lidar's, in a row, within the trajectory's span, and best from brisk motion. It disposes of them.
    /// </param>
    /// <param name="trajectory">Fitted with the times as given. Only its course from sweep to sweep is used.</param>
    /// <param name="context">Gives the threads.</param>
    public static TimingFault Run(IEnumerable<Sweep> sweeps, Trajectory trajectory, RunContext context) =>
        Judge(Measure(sweeps, trajectory, context));

    /// <summary>The evidence for <see cref="Judge"/>: misfits by pair of sweeps, fault and feature.</summary>
    public static double[][][] Measure(IEnumerable<Sweep> sweeps, Trajectory trajectory, RunContext context)
    {
        List<PatchedSweep> chosen = Choose(sweeps);
        try
        {
            return chosen.Exists(sweep => sweep.DurationSeconds <= 0)
                ? []
                : [.. chosen.Zip(chosen.Skip(1), (earlier, later) => Misfits(earlier, later, trajectory, context))];
        }
        finally
        {
            chosen.ForEach(sweep => sweep.Dispose());
        }
    }

    private static List<PatchedSweep> Choose(IEnumerable<Sweep> sweeps)
    {
        // Small cells tell the faults apart best, even if few of them fill.
        PatchBinner binner = new() { KeepsSingleReturns = false };
        List<PatchedSweep> chosen = [];
        foreach ((int index, Sweep sweep) in sweeps.Take(Sweeps).Index())
        {
            if (index % Spacing == 0)
                chosen.Add(binner.Bin(sweep));
            else
                sweep.Dispose();
        }
        return chosen;
    }

    /// <summary>
    /// For each fault, how badly each feature of the later sweep lies on the earlier once both are corrected for it.
    /// </summary>
    private static double[][] Misfits(PatchedSweep earlier, PatchedSweep later, Trajectory trajectory, RunContext context)
    {
        PatchDeskewer asGiven = Deskewer(later, trajectory, TimingFault.None);
        SurfaceMap own = new();
        own.Add(later, asGiven);
        Feature[] flat = FeatureSelector.Select(later, asGiven, own, Features, 0);

        Pose guess = trajectory.PoseAt(earlier.Middle).Inverse() * trajectory.PoseAt(later.Middle);
        double[][] misfits = new double[Faults.Length][];
        context.ForEach(Faults.Length, i =>
        {
            SurfaceMap map = new();
            map.Add(earlier, Deskewer(earlier, trajectory, Faults[i]));
            PatchDeskewer deskewer = Deskewer(later, trajectory, Faults[i]);
            RigidAlignment alignment = new([.. flat.Select(feature => deskewer.Place(later.Patches[feature.Patch]))]);
            Pose earlierFromLater = alignment.Align(map, guess, FirstScaleMetres, LastScaleMetres).MapFromBody;
            PatchDeskewer aligned = Deskewer(later, trajectory, Faults[i], earlierFromLater);
            misfits[i] = [.. flat.Select(feature => Misfit(aligned.Place(later.Patches[feature.Patch]), map))];
        });
        return misfits;
    }

    /// <summary>From 0 on a surface to 1 far from it; NaN where the map has none.</summary>
    private static double Misfit(in PlacedPatch patch, SurfaceMap map)
    {
        Plane plane = map.Match(patch, kernelScaleMetres: 0.05);
        double squared = plane.Exists ? Math.Pow(plane.DistanceTo(patch.Centroid), 2) : double.NaN;
        return GemanMcClure.Cost(squared / (MisfitMetres * MisfitMetres));
    }

    /// <summary>Features are compared one by one: on a straight road only the few that face along it can tell.</summary>
    public static TimingFault Judge(double[][][] misfitsByPair)
    {
        TimingFault best = Faults.MaxBy(fault => misfitsByPair.Sum(pair => Gains(pair, fault).Sum()));
        double[][] gains = [.. misfitsByPair.Select(pair => Gains(pair, best))];
        // Where tracking was lost nothing fits, and some fault would win by chance.
        int fitting = misfitsByPair.Sum(pair => pair[(int)best].Count(misfit => misfit < 0.5));
        int placed = misfitsByPair.Sum(pair => pair[(int)best].Count(double.IsFinite));
        bool clear = fitting > 0.6 * placed && Sigmas([.. gains.SelectMany(pair => pair)]) > LeastSigmas
            && gains.Count(pair => Sigmas(pair) > 1) >= 2 && gains.All(pair => Sigmas(pair) > -1.5);
        return clear ? best : TimingFault.None;

        static double[] Gains(double[][] pair, TimingFault fault) =>
            [.. pair[(int)TimingFault.None].Zip(pair[(int)fault], (before, after) => before - after).Where(double.IsFinite)];

        static double Sigmas(double[] gains) => gains.Sum() / Math.Sqrt(gains.Sum(gain => gain * gain) + 1);
    }

    /// <summary>
    /// By a constant twist over whole turns, since within a turn the trajectory has bent to the times as given.
    /// </summary>
    private static PatchDeskewer Deskewer(
        PatchedSweep sweep, Trajectory trajectory, TimingFault fault, Pose? targetFromMiddle = null)
    {
        Timestamp before = sweep.Middle - sweep.DurationSeconds, after = sweep.Middle + sweep.DurationSeconds;
        (before, after) = (trajectory.Covers(before) ? before : sweep.Middle, trajectory.Covers(after) ? after : sweep.Middle);
        Pose moved = trajectory.PoseAt(before).Inverse() * trajectory.PoseAt(after), middle = targetFromMiddle ?? Pose.Identity;
        Twist perTurn = sweep.DurationSeconds / Math.Max(after - before, 1e-9) * moved.Log();
        return new(sweep, time => middle * Pose.Exp(TrueTurns(fault, (time - sweep.Middle) / sweep.DurationSeconds) * perTurn));
    }

    /// <summary>When a point was truly fired, given its stated time; both in sweeps from the sweep's middle.</summary>
    private static double TrueTurns(TimingFault fault, double stated) => fault switch
    {
        TimingFault.None => stated,
        TimingFault.Reversed => -stated,
        TimingFault.NoSkew => 0,
        TimingFault.TooShort => 2 * stated,
        TimingFault.TooLong => stated / 2,
        TimingFault.BeginsAQuarterLater => Math.IEEERemainder(stated - 0.25, 1),
        TimingFault.BeginsAHalfLater => Math.IEEERemainder(stated - 0.5, 1),
        _ => Math.IEEERemainder(stated - 0.75, 1),
    };
}
