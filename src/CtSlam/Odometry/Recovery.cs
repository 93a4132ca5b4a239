using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>Finds the way again after a gap in the sweeps or a motion that the prediction missed.</summary>
internal sealed class Recovery(WindowState state, LocalMap map, RecentMotion motion, SweepQueue upcoming, RunContext context)
{
    private const int MostShiftsEachWay = 5, MostRivals = 6, DecidingSweeps = 3;
    private const double StepMetres = 1.5, KernelScaleMetres = 0.5, RivalScore = 0.02;

    /// <summary>How fast the rate of turn may differ from the prediction: a hand's, and a gyroscope's unknown bias.</summary>
    private const double SwerveRadiansPerSecond = 2, BiasRadiansPerSecond = 0.02, WidestRadians = 1.5;

    /// <summary>In a gap this long, a vehicle may have begun or ended a corner.</summary>
    private const double CorneringSeconds = 0.6, FastestRadiansPerSecond = 1.2;

    /// <summary>
    /// Searches around the predicted pose of a sweep, and bends the knots since <paramref name="known"/> to meet it.
    /// </summary>
    public void Search(PatchedSweep sweep, Timestamp known, bool inertial)
    {
        double seconds = Math.Max(sweep.Middle - known, 0.05);
        Pose bodyFromLidar = state.Rig.BodyFromLidar[sweep.Lidar];
        Vec3[] axes = [.. motion.TurnAxes().Select(axis => bodyFromLidar.Rotation.Inverse() * axis)];
        int shifts = Math.Min(MostShiftsEachWay, (int)(2 * seconds * seconds / StepMetres + 0.5));
        Hypothesis[] Around(Func<Timestamp, Pose> worldFromBody, double radians, RunContext threads)
        {
            Pose WorldFromLidar(Timestamp time) => worldFromBody(time) * bodyFromLidar;
            PoseSearch search = new(sweep, WorldFromLidar);
            List<Pose> guesses = Guesses(WorldFromLidar(known), WorldFromLidar(sweep.Middle), axes, radians, shifts);
            return PoseSearch.Discounted(threads.Select(guesses, guess => search.Try(map, guess, KernelScaleMetres)));
        }

        double widest = Math.Min(WidestRadians, (inertial ? BiasRadiansPerSecond : SwerveRadiansPerSecond) * seconds);
        Hypothesis found = Decide(Around(state.PoseAt, widest, context), sweep, known);
        if (found.Score < PoseSearch.CleanScore && seconds > CorneringSeconds && !inertial)
        {
            List<Func<Timestamp, Knot>> corners = Corners(known, seconds);
            Hypothesis[] tried = PoseSearch.Discounted(context.Select(corners, corner =>
                Around(time => corner(time).Pose, 0, context with { Threads = 1 }).MaxBy(one => one.Score)));
            if (PoseSearch.Best(tried.Prepend(found).Select(one => one.Score)) - 1 is int best and >= 0)
            {
                found = tried[best];
                for (int k = state.First; k < state.Knots.Length; k++)
                    state.Knots[k] = state.Grid.KnotTime(k) > known ? corners[best](state.Grid.KnotTime(k)) : state.Knots[k];
            }
        }
        Bend(known, sweep.Middle, found.MapFromLidar * bodyFromLidar.Inverse());
    }

    /// <summary>Where several poses fit about as well, as in a hall that looks alike when turned, later sweeps choose.</summary>
    private Hypothesis Decide(Hypothesis[] tried, PatchedSweep sweep, Timestamp known)
    {
        double top = tried.Max(one => one.Score);
        List<Hypothesis> rivals = [.. PoseSearch.Distinct(tried.Where(one => one.Score > top - RivalScore))
            .Index().OrderByDescending(one => one.Item.Score).Take(MostRivals).OrderBy(one => one.Index).Select(one => one.Item)];
        if (rivals.Count == 1 || sweep.Lidar != 0)
            return rivals[PoseSearch.Best(rivals.Select(one => one.Score))];
        List<PatchedSweep> later = upcoming.Peek(DecidingSweeps);
        Extrapolation before = new(known < sweep.Middle ? known : sweep.Middle - 0.05, state.PoseAt(known), default);
        return rivals[PoseSearch.Best(context.Select(rivals, rival => PoseSearch
            .Follow(map, before.Beyond(sweep.Middle, rival.MapFromLidar), later, KernelScaleMetres)
            .Append(rival).Average(step => step.Score)))];
    }

    private void Bend(Timestamp from, Timestamp to, Pose worldFromBody)
    {
        Pose predicted = state.PoseAt(to), correction = worldFromBody * predicted.Inverse();
        Twist step = worldFromBody.Minus(predicted);
        for (int k = state.First; k < state.Knots.Length; k++)
        {
            double share = Math.Max(0, (state.Grid.KnotTime(k) - from) / Math.Max(to - from, 0.05));
            ref Knot knot = ref state.Knots[k];
            knot = knot with { Pose = share >= 1 ? correction * knot.Pose : knot.Pose.Plus(share * share * step) };
        }
        // A spline's knots do not lie on its curve.
        Twist left = worldFromBody.Minus(state.PoseAt(to));
        for (int k = state.Grid.SegmentAt(state.Grid.Position(to), state.Knots.Length); k < state.Knots.Length; k++)
            state.Knots[k] = state.Knots[k] with { Pose = state.Knots[k].Pose.Plus(left) };
    }

    /// <summary>Motions that keep their speed, and change to another rate of turn early, midway or late in the gap.</summary>
    private List<Func<Timestamp, Knot>> Corners(Timestamp known, double seconds)
    {
        Func<Timestamp, Knot> coasting = Prediction.Coasting(state, known);
        List<Func<Timestamp, Knot>> corners = [];
        // On a straight road over hills, the axis most used is not yet that of the corners.
        Vec3 main = motion.TurnAxes()[0];
        Vec3[] axes = Math.Abs(main.Z) > 0.99 ? [main] : [main, Vec3.UnitZ];
        foreach (double share in (ReadOnlySpan<double>)[0, 1.0 / 3, 2.0 / 3])
        {
            Timestamp change = known + share * seconds;
            (Knot at, double left) = (coasting(change), (1 - share) * seconds);
            double radians = Math.Min(FastestRadiansPerSecond * left, 2);
            foreach (Vec3 turn in axes.SelectMany(axis => PoseSearch.Turns(axis, radians)).Prepend(default))
            {
                Func<Timestamp, Knot> turning =
                    Prediction.ConstantTwist(change, at.Pose, at.Velocity with { Angular = turn / left });
                corners.Add(time => time < change ? coasting(time) : turning(time));
            }
        }
        return corners;
    }

    /// <summary>More or less turn and more or less way than predicted, the least departures first; then no way at all.</summary>
    private static List<Pose> Guesses(Pose known, Pose predicted, Vec3[] axes, double radians, int shifts)
    {
        Twist way = (known.Inverse() * predicted).Log();
        Vec3 ahead = way.Linear.Length > 0.1 ? way.Linear.Normalized() : axes[2];
        List<Pose> guesses = [.. from turn in PoseSearch.Turns(axes[0], radians).Prepend(default)
                                 from shift in Enumerable.Range(-shifts, 2 * shifts + 1).OrderBy(Math.Abs)
                                 select known * Pose.Exp(way + new Twist(turn, shift * StepMetres * ahead))];
        if (radians == 0)
            return guesses;
        guesses.AddRange(axes.Skip(1).SelectMany(axis => PoseSearch.Turns(axis, radians / 3))
            .Select(turn => predicted * new Pose(Rotation.Exp(turn), default)));
        Pose unturned = new(known.Rotation, predicted.Translation), unmoved = new(predicted.Rotation, known.Translation);
        return [.. guesses, unturned, unmoved, known];
    }
}
