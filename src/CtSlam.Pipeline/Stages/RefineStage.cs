using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Stages;

internal sealed class RefineStage : IStage
{
    private const double GraphShare = 0.2;

    public string Name => "refine";

    public IEnumerable<string> Outputs => [CovarianceFile.Name];

    public bool IsWanted(RunSettings settings) =>
        settings.Stages.Refine || settings.Gnss.Source is not null || settings.Control != new ControlSettings();

    public void Check(RunState run, RunContext context) => Gnss(run, new(run, context), context)?.Check();

    public void Run(RunState run, RunContext context)
    {
        CalibratedImu? imu = run.Odometry.Imu is { } calibration && run.Recording.ReadImu() is { } log
            ? CalibratedImu.Of(log, calibration)
            : null;
        GlobalAlignment batch = new(run.ReadDrive(), imu);
        if (run.Settings.Stages.Refine)
        {
            bool plumbWalls = imu is null && run.Settings.Odometry.Straighten;
            run.Summary.Straightening = run.Summary.Straightening with { PlumbWalls = plumbWalls };
            batch.AlignPlanes(context with { Progress = share => context.Progress(GraphShare * share) }, plumbWalls);
        }
        RunAdjustment adjustment =
            new(run, context with { Progress = share => context.Progress(double.Lerp(GraphShare, 1, share)) });
        RunControl control = new(run, context);
        run.Trajectory = Gnss(run, control, context)?.Place(batch, adjustment) ?? control.Place(batch, adjustment)
            ?? adjustment.Finish(batch);
    }

    private static RunGnss? Gnss(RunState run, RunControl control, RunContext context) =>
        run.Settings.Gnss.Source is string source ? new(run, source, control, context) : null;
}
