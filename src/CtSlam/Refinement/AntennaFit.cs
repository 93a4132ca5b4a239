using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Refinement;

/// <summary>
/// Finds the antenna's lever arm, which turns show, and the offset of the fixes' clock, which changes of velocity show. It
/// compares displacements over a few seconds, since those hardly hold the drive's drift.
/// </summary>
internal sealed class AntennaFit
{
    private const double BaselineSeconds = 2, LongestSeconds = 6, FarthestSeconds = 0.5, StepSeconds = 0.01;
    private const double OwnSigmaMetres = 0.01, DriftShare = 0.003, Significant = 5, WorstMisfit = 2.5, KernelSigmas = 4;
    private const int FewestPairs = 10, Iterations = 5;

    /// <summary>The unknowns are a turn of the world, the lever arm and the offset.</summary>
    private const int Lever = 3, Clock = 6, Unknowns = 7;

    private static readonly double[] PriorSigmas = [0.1, 0.1, 1, 3, 3, 3, 1];

    private readonly List<(PositionFix From, PositionFix To)> pairs = [];
    private readonly Trajectory trajectory;
    private readonly Vec3 given;

    private AntennaFit(IEnumerable<PositionFix> fixes, Trajectory trajectory, Vec3 given)
    {
        (this.trajectory, this.given) = (trajectory, given);
        const double Margin = FarthestSeconds + 2 * StepSeconds;
        PositionFix? from = null;
        bool IsWellWithin(PositionFix fix) => trajectory.Covers(fix.Time - Margin) && trajectory.Covers(fix.Time + Margin);
        foreach (PositionFix fix in fixes.Where(IsWellWithin))
        {
            if (fix.Time - from?.Time < BaselineSeconds)
                continue;
            if (from is PositionFix start && fix.Time - start.Time <= LongestSeconds)
                pairs.Add((start, fix));
            from = fix;
        }
    }

    /// <summary>The lever arm, and what to add to the fixes' times. Whatever the motion does not show clearly stays.</summary>
    /// <param name="fixes">In order of time, each with a sigma.</param>
    /// <param name="trajectory">The drive, by the lidar alone.</param>
    /// <param name="up">In its world.</param>
    /// <param name="given">The lever arm so far.</param>
    /// <param name="freeAxes">Those of its axes that are not known.</param>
    public static (Vec3 AntennaInBody, double OffsetSeconds) Find(
        IEnumerable<PositionFix> fixes, Trajectory trajectory, Vec3 up, Vec3 given, IEnumerable<int> freeAxes)
    {
        AntennaFit fit = new(fixes, trajectory, given);
        if (fit.pairs.Count < FewestPairs)
            return (given, 0);
        Rotation level = Rotation.Between(up, Vec3.UnitZ);
        Rotation start = LevelPlacement.Find(
            [.. fit.pairs.Select(pair => level * (trajectory.PoseAt(pair.To.Time) * given))],
            [.. fit.pairs.Select(pair => pair.To.Position)]).Rotation * level;
        // At an even speed a clock's offset is a forward lever arm: so the least clear goes, and the rest are judged again.
        List<int> free = [.. freeAxes.Select(axis => Lever + axis), Clock];
        while (free.Count > 0 && fit.Solve(start, free) is (double[] values, double[] sigmas))
        {
            int weakest = free.MinBy(unknown => Math.Abs(values[unknown]) / sigmas[unknown]);
            if (Math.Abs(values[weakest]) > Significant * sigmas[weakest])
                return (given + Vec3.From(values.AsSpan(Lever)), values[Clock]);
            free.Remove(weakest);
        }
        return (given, 0);
    }

    /// <summary>The changes and their standard deviations; null if the fixes do not fit even so.</summary>
    private (double[] Values, double[] Sigmas)? Solve(Rotation enuFromWorld, List<int> free)
    {
        (double[] values, double[] step, double misfit) = (new double[Unknowns], new double[Unknowns], 1);
        BandedEquations equations = new(Unknowns, Unknowns);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            LocalEquations local = new(Unknowns);
            double[] misses = [.. pairs.Select(pair => Add(local, pair, enuFromWorld, values, misfit))];
            for (int unknown = 0; unknown < Unknowns; unknown++)
            {
                double weight = unknown < Lever || free.Contains(unknown) ? Math.Pow(PriorSigmas[unknown], -2) : 1e20;
                local.Row(unknown)[unknown] += weight;
                local.Gradient[unknown] += weight * values[unknown];
            }
            equations.Clear();
            equations.Add(local, 0);
            if (!equations.TrySolve(0, step))
                return null;
            (enuFromWorld, misfit) = (Rotation.Exp(Vec3.From(step)) * enuFromWorld, Math.Max(1, Median.Of(misses)));
            free.ForEach(unknown => values[unknown] += step[unknown]);
            if (Math.Abs(values[Clock]) > FarthestSeconds)
                return null;
        }
        return misfit > WorstMisfit
            ? null
            : (values, [.. Enumerable.Range(0, Unknowns).Select(unknown => misfit * Math.Sqrt(equations.Variance(unknown)))]);
    }

    /// <summary>Adds a pair, and gives its RMS error in sigmas.</summary>
    private double Add(
        LocalEquations local, (PositionFix From, PositionFix To) pair, Rotation enuFromWorld, double[] values, double misfit)
    {
        (PositionFix from, PositionFix to) = pair;
        Vec3 antenna = given + Vec3.From(values.AsSpan(Lever));
        Vec3 Way(Vec3 point, double later) => enuFromWorld * (trajectory.PoseAt(to.Time + (values[Clock] + later)) * point
            - trajectory.PoseAt(from.Time + (values[Clock] + later)) * point);
        Vec3 way = Way(antenna, 0), error = way - (to.Position - from.Position);
        Vec3[] columns =
        [
            .. Enumerable.Range(0, 3).Select(axis => Mat3.Identity[axis].Cross(way)),
            .. Enumerable.Range(0, 3).Select(axis => Way(antenna + Mat3.Identity[axis], 0) - way),
            (Way(antenna, StepSeconds) - Way(antenna, -StepSeconds)) / (2 * StepSeconds),
        ];
        static double Variance(PositionFix fix, int axis) => Math.Pow(fix.SigmaMetres!.Value * (fix.SigmaShape?[axis] ?? 1), 2);
        double[] weights = [.. Enumerable.Range(0, from.HasHeight && to.HasHeight ? 3 : 2).Select(axis =>
            1 / (Variance(from, axis) + Variance(to, axis) + Math.Pow(OwnSigmaMetres + DriftShare * way.Length, 2)))];
        double squared = weights.Select((weight, axis) => weight * error[axis] * error[axis]).Average();
        double belief = Cauchy.Weight(squared / Math.Pow(KernelSigmas * misfit, 2));
        double[] row = new double[local.RowLength];
        for (int axis = 0; axis < weights.Length; axis++)
        {
            for (int unknown = 0; unknown < Unknowns; unknown++)
                row[unknown] = columns[unknown][axis];
            local.Add(row, error[axis], belief * weights[axis]);
        }
        return Math.Sqrt(squared);
    }
}
