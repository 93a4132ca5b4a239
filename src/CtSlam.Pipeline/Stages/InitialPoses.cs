using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Initial;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;
using static System.FormattableString;

namespace CtSlam.Pipeline.Stages;

/// <summary>Reads the poses of <c>--initial</c>.</summary>
internal static class InitialPoses
{
    /// <summary>Replaces a folder by its file of poses, and leaves out the stages that would move fixed ones.</summary>
    public static RunSettings Resolve(RunSettings settings)
    {
        InitialSettings initial = settings.Initial;
        if (initial.Poses is not string path)
        {
            return initial == new InitialSettings() ? settings : throw new InputException(
                "the settings", null, "those of 'initial' are set, but there are no initial poses", "Give them with --initial.");
        }
        if (initial.Fixed && settings.Gnss.Source is not null)
            throw new InputException(path, null, "GNSS would move its fixed poses", "Leave out initial.fixed or --gnss.");
        if (initial.Fixed && settings.Control.Table is not null)
            throw new InputException(path, null, "control would move its fixed poses", "Leave out initial.fixed or --control.");
        string file = FilePairing.PlacesOfPoses(path).FirstOrDefault(File.Exists) ?? Path.GetFullPath(path);
        return settings with
        {
            Initial = initial with { Poses = file },
            Stages = initial.Fixed ? settings.Stages with { Loops = false, Refine = false } : settings.Stages,
        };
    }

    /// <summary>Opens a run's recording with its point times settled, by the poses if there are any.</summary>
    public static IRecording OpenRecording(RunRequest request, ReadSettings read, RunContext context)
    {
        IRecording recording = request.Input.Open(read, context);
        DeskewTrial.Settle(recording, context, PosesForTrial(request, recording));
        return recording;
    }

    private static Func<Sweep, Pose?>? PosesForTrial(RunRequest request, IRecording recording)
    {
        if (request.Settings.Initial is not { Poses: string path } settings || recording is not Recording files)
            return null;
        PoseTable table = FilePairing.ReadTruth(path, new());
        Pose posedFromLidar = settings.PosesFromLidar is string file ? ExtrinsicsFile.Read(file) : Pose.Identity;
        GivenPoses given = new GivenPoses(path, [.. table.HasTimes ? table.Poses.DistinctBy(pose => pose.Time) : table.Poses])
            .OfLidar(new(posedFromLidar, settings.TimeOffsetSeconds ?? 0));
        if (table.HasTimes && given.Poses.Count > 1)
            return sweep => given.HasPoseNear(sweep.Middle) ? given.At(sweep.Middle) : null;
        if (!table.HasTimes && !table.NamesFrames && files.CameraFromLidar is null)
            return sweep => sweep.Number < given.Poses.Count ? given.Poses[sweep.Number].Pose : null;
        return null;
    }

    /// <summary>Null if there are none. Poses that are plainly on another clock are refused.</summary>
    public static GivenPoses? Read(RunState run, RunContext context)
    {
        InitialSettings settings = run.Settings.Initial;
        if (settings.Poses is not string path)
            return null;
        PoseTable table = FilePairing.ReadTruth(path, context);
        SweepRows rows = new(
            run.Recording, () => run.Files?.Whole() ?? OpenRecording(run.Request, run.Settings.Read.Whole(), new()), context);
        Pose? stated = settings.PosesFromLidar is string file ? ExtrinsicsFile.Read(file) : null;
        Pose? camera = stated is null ? rows.CameraFromLidar(table) : null;
        Pose?[] likely = stated is null ? [camera, Pose.Identity, run.Recording.ReadImu()?.ImuFromBody] : [stated];
        Pose worldFromFile = camera?.Inverse() ?? Pose.Identity;
        GivenPoses given = new GivenPoses(path, [.. rows.Timed(table)])
        {
            LikelyExtrinsics = [.. likely.OfType<Pose>().Distinct()],
            ExtrinsicsAreGiven = stated is not null,
            ClockIsGiven = settings.TimeOffsetSeconds is not null,
        }.Mapped(pose => worldFromFile * pose, settings.TimeOffsetSeconds ?? 0);
        if (given.Poses.Count < 2)
            throw new InputException(path, null, "it holds fewer than two poses of this drive", "Give poses along all of it.");
        CheckClock(given, run.Recording);
        return given;
    }

    private static void CheckClock(GivenPoses given, IRecording recording)
    {
        const double LongestDriveSeconds = 86_400;
        using Sweep first = recording.ReadSweeps().First();
        if (given.End < first.Start || given.Start - first.Start > LongestDriveSeconds)
        {
            throw new InputException(
                given.Name, null, $"its poses run from {given.Start} s to {given.End} s, and the lidar starts at {first.Start} s",
                "Give this drive's poses. If they are on another clock, add the difference to initial.time_offset_seconds: "
                + Invariant($"it is {first.Middle - given.Start:F6} if they begin at that sweep."));
        }
    }
}
