using CtSlam.Execution;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Stages;

internal sealed class RefineStage : IStage
{
    public string Name => "refine";

    public bool IsWanted(RunSettings settings) => settings.Stages.Refine || settings.Gnss.Source is not null;

    public void Check(RunState run, RunContext context) => Gnss(run, context)?.Check();

    public void Run(RunState run, RunContext context)
    {
        CalibratedImu? imu = run.Odometry.Imu is { } calibration && run.Recording.ReadImu() is { } log
            ? CalibratedImu.Of(log, calibration)
            : null;
        GlobalAlignment batch = new(run.ReadDrive(), imu);
        if (run.Settings.Stages.Refine)
            batch.AlignPlanes(context);
        run.Trajectory = Gnss(run, context)?.Place(batch) ?? batch.Result();
    }

    private static RunGnss? Gnss(RunState run, RunContext context) =>
        run.Settings.Gnss.Source is string source ? new(run, source, context) : null;
}
