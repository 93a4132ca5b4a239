using CtSlam.Sensors;

namespace CtSlam.Pipeline.Runs;

internal static class Excerpt
{
    /// <summary>
    /// The first lidar's sweeps from the one that the run used as this number, or earlier if damaged ones were left out.
    /// Those before it are not decoded, and nothing is warned of a second time.
    /// </summary>
    public static IEnumerable<Sweep> From(RunState run, int usedSweep)
    {
        IEnumerable<Sweep> rest =
            run.Files?.ReadSweepsAfter(usedSweep) ?? new OwnRecording(run.Uncorrected, usedSweep, null).ReadSweeps();
        foreach (Sweep sweep in rest)
        {
            if (sweep.Lidar != 0 || !run.Trajectory.Covers(sweep.Start) || !run.Trajectory.Covers(sweep.End))
            {
                sweep.Dispose();
                continue;
            }
            run.Corrections[0].Apply(sweep);
            yield return sweep;
        }
    }
}
