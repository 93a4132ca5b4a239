using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>Given poses as a trajectory of the run's model.</summary>
internal static class PoseCurve
{
    public static Trajectory Through(GivenPoses given, OdometrySettings settings)
    {
        try
        {
            return Trajectory.Fit(given.Poses, settings.Model, settings.KnotSpacingSeconds ?? settings.Model.KnotSpacingSeconds);
        }
        catch (ArgumentException unfit)
        {
            throw new InputException(
                given.Name, null, $"no curve fits it ({unfit.Message.TrimEnd('.')})",
                "Check its times, or give a part of it.", unfit);
        }
    }

    /// <summary>The same curve over another span. Past its ends it keeps its velocity.</summary>
    public static Trajectory Over(Trajectory curve, Timestamp start, Timestamp end)
    {
        int first = (int)Math.Floor(curve.Grid.Position(start));
        KnotGrid grid = curve.Grid with { Origin = curve.Grid.TimeAt(first) };
        grid = grid.Origin > start ? grid with { Origin = start } : grid;
        Func<Timestamp, Knot> beyond = Prediction.Following(curve);
        Knot[] knots = new Knot[Math.Max(grid.KnotsToReach(end), curve.Model.PriorKnots)];
        for (int k = 0; k < knots.Length; k++)
            knots[k] = (uint)(first + k) < curve.Knots.Length ? curve.Knots[first + k] : beyond(grid.KnotTime(k));
        return new(grid, knots, start, end);
    }
}
