using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Stages;

/// <summary>Turns the world about the first pose until z points up.</summary>
internal sealed class LevelStage : IStage
{
    public string Name => "level";

    public bool IsWanted(RunSettings settings) => settings.Stages.Level;

    public void Run(RunState run, RunContext context)
    {
        if (run.Odometry.Imu is not null)
        {
            context.Note("the IMU has levelled the map already.");
            return;
        }
        Rotation level = Rotation.Between(Vertical.Of(run.ReadDrive()), Vec3.UnitZ);
        Vec3 first = run.Trajectory.PoseAt(run.Odometry.SweepTimes[0]).Translation;
        run.Trajectory = run.Trajectory.Transformed(new(level, first - level * first));
        context.Note(FormattableString.Invariant(
            $"the map is levelled by its walls and ground, a turn of {double.RadiansToDegrees(level.AngleRadians):F2} degrees."));
    }
}
