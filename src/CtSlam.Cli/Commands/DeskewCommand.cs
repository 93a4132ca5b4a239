using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Deskewing;

namespace CtSlam.Cli.Commands;

internal sealed class DeskewCommand : CliCommand
{
    private readonly Argument<string[]> inputs = CommonOptions.Recording();
    private readonly Option<string> output = CommonOptions.Output("DIR", "The folder for the sweeps: one NNNNNN.ply each.");
    private readonly Option<string> trajectory =
        new("--trajectory") { HelpName = "RUN_OR_POSES", Description = "A run folder, or a TUM, KITTI or EuRoC pose file." };
    private readonly Option<bool> imuOnly =
        new("--imu-only") { Description = "Correct the turning that the IMU measured, with no trajectory." };
    private readonly Option<string> reference = CommonOptions.Choice<DeskewReference>(
        "--reference", "The lidar's frame at that moment of each sweep, or the world; by default mid.");
    private readonly Option<string> interpolation =
        CommonOptions.Choice<PoseInterpolation>("--interpolation", "How to join a pose file's poses; by default spline.");
    private readonly Option<string> posesFromLidar = new("--poses-from-lidar")
    {
        HelpName = "FILE",
        Description = "The lidar's extrinsics, if a pose file's poses are another sensor's.",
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
        MotionSource motion = Motion(call);
        DeskewOptions options = new()
        {
            Reference = CommonOptions.Chosen<DeskewReference>(call, reference) ?? DeskewReference.Mid,
            Read = settings.Resolve(call, new() { Read = motion.Read }).Read,
            Force = call.GetValue(force),
        };
        string folder = call.GetRequiredValue(output);
        DeskewResult result = Slam.Deskew(call.GetRequiredValue(inputs), motion, folder, options, terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine($"sweeps      {result.Written}{(result.Refused > 0 ? $", and {result.Refused} refused" : "")}");
        terminal.Out.WriteLine($"folder      {folder}");
        if (result.Missed == 0)
            return ExitCode.Done;
        terminal.Fail(
            "Some sweeps are missing from these results; the warnings name them. Choose a range with --first and --count.");
        return ExitCode.Untrusted;
    }

    private MotionSource Motion(ParseResult call)
    {
        string? path = call.GetValue(trajectory);
        if (call.GetValue(imuOnly) == path is not null)
        {
            throw new InputException(
                trajectory.Name, null, $"exactly one of it and {imuOnly.Name} is needed", "Say where the motion comes from.");
        }
        Option<string>[] idle = path is null ? [interpolation, posesFromLidar] : [calibration, velocity];
        if (Array.Find(idle, option => call.GetValue(option) is not null) is { } stray)
        {
            throw new InputException(
                stray.Name, null, $"it goes only with {(path is null ? "a pose file" : imuOnly.Name)}", "Leave it out.");
        }
        return path is null
            ? MotionSource.FromImu(call.GetValue(calibration), Velocity(call))
            : MotionSource.FromFile(
                path, CommonOptions.Chosen<PoseInterpolation>(call, interpolation), call.GetValue(posesFromLidar));
    }

    private Vec3? Velocity(ParseResult call)
    {
        if (call.GetValue(velocity) is not string text)
            return null;
        return Array.ConvertAll(text.Split(','), CommonOptions.NumberIn) is [double x, double y, double z]
            && new Vec3(x, y, z) is { Length: < 1000 } parsed
            ? parsed
            : throw new InputException(
                velocity.Name, null, $"'{text}' is not a velocity", "Give three numbers in m/s, such as 12.5,0,0.");
    }
}
