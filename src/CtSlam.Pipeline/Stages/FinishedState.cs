using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Stages;

/// <summary>A checkpoint made from the results alone, for a run that kept none, as those of the first release did not.</summary>
internal static class FinishedState
{
    public static InputException OtherRecording(SourceRun source) => new(
        source.Folder.Path, null,
        $"it is a run of another recording, or of this one before it changed: {string.Join(", ", source.Summary.Inputs)}",
        "Give the same recording, or leave out --from.");

    /// <summary>The finished trajectory stands in for that of the last stage taken. Null if it cannot.</summary>
    public static Checkpoint? Of(RunState run, SourceRun source, IStage[] taken, string inputDigest)
    {
        RunSummary summary = source.Summary;
        Timestamp[] times = source.Folder.ReadSweepTimes(source.Trajectory);
        if (!IsOfRecording(run, summary, times))
            throw OtherRecording(source);

        RunSettings then = SettingsJson.Read(summary.Settings, source.Folder.PathOf(RunFolder.SummaryName)), now = run.Settings;
        bool isRefinedAgain = !taken.Any(stage => stage is RefineStage);
        bool cannotBeUndone = (summary.Loops.Count > 0 && !taken.Any(stage => stage is LoopsStage))
            || (then.Stages.Refine && !now.Stages.Refine) || (then.Stages.Level && !now.Stages.Level)
            || (then.Gnss.Source is not null && now.Gnss.Source is null)
            || (then.Control.Table is not null && then.Control != now.Control);
        if (cannotBeUndone)
            return null;
        OdometryResult odometry = OdometryOf(source, times);
        return new(
            Checkpoint.NewestVersion, inputDigest,
            [.. taken.Where(stage => stage.IsWanted(then)).Select(stage => stage.Name)],
            [.. taken.SelectMany(stage => stage.Outputs).Where(source.Folder.Has)],
            (isRefinedAgain ? BeforeRefinement(summary, then.Gnss.Source, then.Control.Table) : summary) with { Map = null },
            odometry, odometry.Fits, null);
    }

    /// <summary>Scans without stamps all start at zero, so one that was moved must at least have kept its name.</summary>
    private static bool IsOfRecording(RunState run, RunSummary summary, Timestamp[] times)
    {
        const double SameSeconds = 1, EarliestDateSeconds = 1e8;
        static IEnumerable<string?> Names(RunSummary of) => of.Inputs.Select(Path.GetFileName).Order(StringComparer.Ordinal);
        using Sweep first = run.Recording.ReadSweeps().First();
        return (Math.Abs(first.Middle - times[0]) < SameSeconds || run.Settings.Initial.Poses is not null)
            && summary.Lidars.Count == run.Recording.Lidars.Count
            && (first.Middle.Seconds > EarliestDateSeconds
                || Names(summary).SequenceEqual(Names(run.Summary)));
    }

    /// <summary>Without what the fixes and the verdict had to say, since they will speak again.</summary>
    private static RunSummary BeforeRefinement(RunSummary summary, params string?[] sources)
    {
        bool Stays(string sentence) =>
            !sources.Select(Path.GetFileName).Contains(Path.GetFileName(sentence.Split(": ")[0]))
            && !summary.WeakSpans.Any(span => sentence.Contains(span.Cause.TrimEnd('.'), StringComparison.Ordinal));
        // The first release did not record why a run was untrusted.
        bool isDoubtUnexplained = summary is { Trusted: false, UntrustedBecause: [] } && summary.Warnings.All(Stays);
        return summary with
        {
            Gnss = null,
            Grid = null,
            Control = [],
            ControlFit = null,
            Anchors = [],
            Localization = null,
            Adjustment = null,
            Accuracy = new(),
            Lidars = [.. summary.Lidars.Select(lidar => lidar.Shown is null ? lidar : new(lidar.Name, lidar.BodyFromLidar))],
            Trusted = !isDoubtUnexplained,
            Warnings = [.. summary.Warnings.Where(Stays)],
            Notes = [.. summary.Notes.Where(Stays)],
        };
    }

    /// <summary>How each sweep fitted was not kept.</summary>
    private static OdometryResult OdometryOf(SourceRun source, Timestamp[] times)
    {
        ImuSummary? imu = source.Summary.Imu;
        PoseUncertainty? uncertainty =
            source.Folder.Has(UncertaintyFile.Name) ? UncertaintyFile.Read(source.Folder.PathOf(UncertaintyFile.Name)) : null;
        ImuBias bias = imu is null ? default : new(imu.GyroBias, imu.AccelBias);
        return new()
        {
            Trajectory = source.Trajectory,
            SweepTimes = times,
            BodyFromLidar = [.. source.Summary.Lidars.Select(lidar => lidar.BodyFromLidar)],
            Imu = imu?.Calibration(),
            WeakSpans =
                [.. source.Summary.WeakSpans.Select(span => new WeakSpan(span.FromTime, span.ToTime, span.Cause, span.Trusted))],
            Fits =
                [.. times.Select(time => new SweepFit(time, double.NaN, double.NaN, [], bias, uncertainty?.At(time) ?? default))],
        };
    }
}
