using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Formats.Maps;

/// <summary>
/// Tells which drive of a merge a point is from: the one that, at the point's time, was at the point's range from it. The time
/// alone would not do, since vehicles drive at once and clocks start at zero.
/// </summary>
/// <param name="drives">Each drive's number, and its trajectory in the map's frame.</param>
internal sealed class PointSources(IEnumerable<(int Number, Trajectory Trajectory)> drives)
{
    private const double StepSeconds = 0.1;

    /// <summary>What a second outside a drive's span weighs against a metre of range.</summary>
    private const double MetresPerSecond = 100;
    private readonly Drive[] all = [.. drives.Select(drive => new Drive(drive.Number, drive.Trajectory))];

    public ushort Of(Vec3 position, double seconds, double rangeMetres)
    {
        (int best, double least) = (0, double.MaxValue);
        foreach (Drive drive in all)
        {
            double steps = (seconds - drive.StartSeconds) / StepSeconds, within = Math.Clamp(steps, 0, drive.Path.Length - 1);
            double misfit = Math.Abs(steps - within) * StepSeconds * MetresPerSecond;
            if (misfit >= least)
                continue;
            (Vec3 from, Vec3 to) = (drive.Path[(int)within], drive.Path[(int)Math.Ceiling(within)]);
            misfit += Math.Abs((position - from - within % 1 * (to - from)).Length - rangeMetres);
            (best, least) = misfit < least ? (drive.Number, misfit) : (best, least);
        }
        return (ushort)best;
    }

    private sealed class Drive(int number, Trajectory trajectory)
    {
        public int Number => number;

        public double StartSeconds { get; } = trajectory.Start.Seconds;

        public Vec3[] Path { get; } =
        [
            .. Enumerable.Range(0, (int)((trajectory.End - trajectory.Start) / StepSeconds) + 2)
                .Select(step => trajectory.Start + step * StepSeconds)
                .Select(time => trajectory.PoseAt(trajectory.Covers(time) ? time : trajectory.End).Translation),
        ];
    }
}
