using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Pipeline.Deskewing;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Commands;

internal sealed class DeskewCommand : CliCommand
{
    private readonly Argument<string[]> inputs = CommonOptions.Recording();
    private readonly Option<string> output = CommonOptions.Output("DIR", "The folder for the sweeps: one NNNNNN.ply each.");
    private readonly Option<string> trajectory =
        new("--trajectory") { HelpName = "RUN_OR_POSES", Description = "A run folder, or a TUM, KITTI or EuRoC pose file." };
    private readonly Option<bool> imuOnly =
        new("--imu-only") { Description = "Correct the turning that the IMU measured, with no trajectory." };
    private readonly Option<string> reference =
        Choice<DeskewReference>("--reference", "The lidar's frame at that moment of each sweep, or the world; by default mid.");
    private readonly Option<string> interpolation =
        Choice<PoseInterpolation>("--interpolation", "How to join a pose file's poses; by default spline.");
    private readonly Option<string> posesFromLidar = new("--poses-from-lidar")
    {
        HelpName = "FILE",
        Description = "The lidar's mounting, if a pose file's poses are another sensor's.",
    };
    private readonly Option<string> calibration =
        new("--calibration") { HelpName = "RUN", Description = "With --imu-only: a run whose IMU calibration to use." };
    private readonly Option<string> velocity = new("--velocity")
    {
        HelpName = "X,Y,Z",
        Description = "With --imu-only: the lidar's velocity along its own axes, in m/s.",
    };
    private readonly Option<bool> force = CommonOptions.Force();
    private readonly SettingsOptions settings;

    public DeskewCommand()
        : base(
            "deskew", "Write each sweep corrected for the motion during it.",
            "ctslam deskew drive.bag --trajectory out -o sweeps",
            "ctslam deskew drive --trajectory poses.tum --reference world -o sweeps",
            "ctslam deskew drive.bag --imu-only -o sweeps")
    {
        Add(inputs);
        Option[] own = [output, trajectory, imuOnly, reference, interpolation, posesFromLidar, calibration, velocity];
        Array.ForEach(own, Add);
        settings = new(this, onlyInput: true);
        foreach (Option option in new Option[] { force, CommonOptions.Threads(), CommonOptions.Quiet() })
            Add(option);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string? source = call.GetValue(trajectory);
        RunFolder? run = Directory.Exists(source) ? RunFolder.Open(source) : null;
        RunSummary? summary = run?.Has(RunFolder.SummaryName) == true ? run.ReadSummary() : null;
        DeskewReference frame = Chosen(call, reference, DeskewReference.Mid);
        CheckFlags(call, isPoseFile: source is not null && run is null && !IsCurve(source), frame);

        // A run's trajectory holds only for sweeps that are read as it read them.
        RunSettings? ofRun = summary is null ? null : SettingsJson.Read(summary.Settings, run!.PathOf(RunFolder.SummaryName));
        ReadSettings read = settings.Resolve(call, ofRun).Read with { KeepOtherFields = true };
        string[] paths = call.GetRequiredValue(inputs);
        Recording recording = Recordings.Open(paths, read, terminal.Context);
        DeskewedFolder folder = new(call.GetRequiredValue(output), recording, terminal.Context);
        folder.Check([.. paths, .. summary?.Inputs ?? []], call.GetValue(force));
        if (summary is { Trusted: false })
            terminal.Warn($"part of {source} cannot be trusted; see the warnings in its {RunFolder.SummaryName}.");

        Recording OpenWhole() => Recordings.Open(paths, read with { First = 0, Count = null });
        BodyMotion motion =
            ReadMotion(call, run?.PathOf(RunFolder.TrajectoryName) ?? source, recording, OpenWhole, terminal.Context);
        terminal.BeginStage("deskew");
        DeskewCounts counts = folder.Write(motion, Extrinsics(recording, summary), frame);
        terminal.EndStage();
        return Conclude(counts, source ?? recording.Name, call.GetRequiredValue(output), terminal);
    }

    private static Option<string> Choice<T>(string flag, string description)
        where T : struct, Enum =>
        new Option<string>(flag) { Description = description }
            .AcceptOnlyFromAmong([.. Enum.GetNames<T>().Select(name => name.ToLowerInvariant())]);

    private static T Chosen<T>(ParseResult call, Option<string> option, T unset)
        where T : struct, Enum => call.GetValue(option) is string name ? Enum.Parse<T>(name, ignoreCase: true) : unset;

    private static bool IsCurve(string path) => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    /// <summary>Each lidar's mounting as the run refined it, or else as the recording states it.</summary>
    private static Pose[] Extrinsics(Recording recording, RunSummary? run) =>
        [.. recording.Lidars.Select(lidar =>
            run?.Lidars.FirstOrDefault(known => known.Name == lidar.Name)?.BodyFromLidar ?? lidar.BodyFromLidar)];

    private static ExitCode Conclude(DeskewCounts counts, string source, string folder, Terminal terminal)
    {
        if (counts.Written == 0)
        {
            throw new InputException(source, null, "its motion covers none of the sweeps",
                "Check that it is this recording's, and on the lidar's clock.");
        }
        terminal.Out.WriteLine($"sweeps      {counts.Written}{(counts.Refused > 0 ? $", and {counts.Refused} refused" : "")}");
        terminal.Out.WriteLine($"folder      {folder}");
        if (counts.Missed == 0)
            return ExitCode.Done;
        terminal.Fail(
            "Some sweeps are missing from these results; the warnings name them. Choose a range with --first and --count.");
        return ExitCode.Untrusted;
    }

    private BodyMotion ReadMotion(
        ParseResult call, string? path, Recording recording, Func<Recording> openWhole, RunContext context)
    {
        if (path is null)
            return ImuMotion.Read(recording, call.GetValue(calibration), Velocity(call), context);
        if (IsCurve(path))
            return BodyMotion.Of(TrajectoryFile.Read(path));
        Pose? extrinsics = call.GetValue(posesFromLidar) is string file ? ExtrinsicsFile.Read(file) : null;
        return new PoseFileMotion(path, recording, openWhole, context)
            .Read(Chosen(call, interpolation, PoseInterpolation.Spline), extrinsics);
    }

    private void CheckFlags(ParseResult call, bool isPoseFile, DeskewReference frame)
    {
        bool byImu = call.GetValue(imuOnly);
        if (byImu == call.GetValue(trajectory) is not null)
        {
            throw new InputException(
                trajectory.Name, null, $"exactly one of it and {imuOnly.Name} is needed", "Say where the motion comes from.");
        }
        if (byImu && frame == DeskewReference.World)
        {
            throw new InputException(reference.Name, null, "an IMU alone gives no place in the world",
                "Choose start, mid or end, or use --trajectory.");
        }
        string? FirstGiven(params Option<string>[] options) => Array.Find(options, one => call.GetValue(one) is not null)?.Name;
        if (!byImu && FirstGiven(calibration, velocity) is string forImu)
            throw new InputException(forImu, null, $"it goes only with {imuOnly.Name}", "Leave it out.");
        if (!isPoseFile && FirstGiven(interpolation, posesFromLidar) is string forPoses)
            throw new InputException(forPoses, null, "it goes only with a pose file", "Leave it out.");
    }

    private Vec3? Velocity(ParseResult call)
    {
        if (call.GetValue(velocity) is not string text)
            return null;
        double[] numbers = [.. text.Split(',', StringSplitOptions.TrimEntries)
            .Select(word => TextValues.TryNumber(word, out double value) ? value : double.NaN)];
        return numbers.Length == 3 && Vec3.From(numbers).Length < 1000
            ? Vec3.From(numbers)
            : throw new InputException(
                velocity.Name, null, $"'{text}' is not a velocity", "Give three numbers in m/s, such as 12.5,0,0.");
    }
}
