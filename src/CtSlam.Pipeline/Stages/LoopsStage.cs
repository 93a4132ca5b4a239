using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Places;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Stages;

internal sealed class LoopsStage : IStage
{
    public string Name => "loops";

    public bool IsWanted(RunSettings settings) => settings.Stages.Loops || settings.Loops.Table is not null;

    public void Check(RunState run, RunContext context)
    {
        if (!run.Settings.Stages.Loops)
            throw new InputException(run.Settings.Loops.Table!, null, "this run closes no loops", "Set stages.loops=true.");
        RowsOf(run);
    }

    public void Run(RunState run, RunContext context)
    {
        Drive drive = run.ReadDrive();
        List<LoopRow> rows = RowsOf(run).ConvertAll(row => OnClock(row, run)), bans = rows.FindAll(row => !row.IsForced);
        HashSet<LoopRow> idle = [.. bans];
        bool IsForbidden(LoopConstraint loop)
        {
            List<LoopRow> against = bans.FindAll(row =>
                Math.Abs(drive.SubmapAt(row.From) - loop.TargetSubmap) <= 1
                && Math.Abs(drive.SubmapAt(row.To) - loop.Submap) <= 1);
            idle.ExceptWith(against);
            return against.Count > 0;
        }
        IReadOnlyList<LoopConstraint> found = LoopDetector.Find(drive, [drive], context, IsForbidden).Constraints;
        foreach (LoopRow row in bans.Where(idle.Contains))
            context.Note($"{PlaceOf(row)}: no loop was found there to forbid.");
        LoopConstraint[] forced =
            [.. rows.Where(row => row.IsForced).Select(row => Force(row, drive, context)).OfType<LoopConstraint>()];

        (run.Trajectory, IReadOnlyList<Loop> loops) = LoopClosing.Close(drive, found, forced);
        run.Summary.Loops = [.. loops.Select(loop => new LoopSummary(loop.From, loop.To, Math.Round(loop.CorrectionMetres, 4)))];
    }

    private static List<LoopRow> RowsOf(RunState run) => run.Settings.Loops.Table is string path ? LoopTable.Read(path) : [];

    private static string PlaceOf(LoopRow row) => $"{row.Row.Path}, line {row.Row.Line}";

    /// <summary>Times that are not on the recording's clock count from its start.</summary>
    private static LoopRow OnClock(LoopRow row, RunState run)
    {
        // Times are copied with a few decimals, and the last sweep's may be rounded up.
        const double RoundingSeconds = 0.5;
        (Timestamp start, Timestamp end) = (run.Trajectory.Start, run.Trajectory.End);
        Timestamp Clamped(Timestamp time) => time < start ? start : time > end ? end : time;
        LoopRow? Within(Timestamp from, Timestamp to) => from >= start - RoundingSeconds && to <= end + RoundingSeconds
            ? row with { From = Clamped(from), To = Clamped(to) }
            : null;
        return Within(row.From, row.To) ?? Within(run.RecordingStart + row.From.Seconds, run.RecordingStart + row.To.Seconds)
            ?? throw row.Row.Error(
                $"its times are not both in the drive, from {start} s to {end} s",
                "Give them on that clock, as run.json does, or in seconds from the recording's start.");
    }

    private static LoopConstraint? Force(LoopRow row, Drive drive, RunContext context)
    {
        if (drive.SubmapAt(row.From) == drive.SubmapAt(row.To))
        {
            context.Warn($"{PlaceOf(row)}: its times are too close together along the drive to make a loop.");
            return null;
        }
        LoopConstraint? loop = ForcedLoop.Between(drive, row.From, row.To);
        if (loop is null)
            context.Distrust($"{PlaceOf(row)}: the loop is not closed, since the sweeps of its two times show different places.");
        return loop;
    }
}
