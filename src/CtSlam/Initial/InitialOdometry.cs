using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>Takes the odometry's place when another system's poses are given.</summary>
internal static class InitialOdometry
{
    /// <summary>Beyond this, single precision leaves a map's points coarser than a millimetre.</summary>
    private const double FarthestOriginMetres = 10_000;

    /// <summary>
    /// As <see cref="LidarOdometry"/> does, and in the same world unless <paramref name="keepWorld"/> asks for that of the poses.
    /// </summary>
    /// <exception cref="InputException">The poses are not this recording's.</exception>
    public static OdometryResult Run(
        IRecording recording, GivenPoses given, bool keepWorld, OdometrySettings settings, RunContext context,
        Action<MarginalisedSweep>? observer = null, Action? startOver = null)
    {
        Timestamp start;
        using (Sweep first = recording.ReadSweeps().First())
            start = first.Start;
        Pose givenFromLocal = given.At(start);
        GivenPoses local = given.Around(start, given.End).Mapped(pose => givenFromLocal.Inverse() * pose);

        Remarks said = new();
        RunContext trying = said.Hearing(context);
        OdometryResult? result = PoseTrial.Run(recording, given, trying) is PoseFrame frame
            ? new PoseFollower(recording, local.OfLidar(frame), settings, trying).Run(observer)
            : null;
        if (result is not null)
        {
            said.Tell(context);
            return keepWorld
                ? InWorld(result, givenFromLocal, given.Name, context)
                : AtFirstPose(result, recording, settings, context);
        }
        context.Note($"{given.Name}: some sweeps have no pose near them, so the odometry runs, and is bent through the poses.");
        startOver?.Invoke();
        (result, Pose worldFromGiven) =
            SparsePoses.Bend(LidarOdometry.Run(recording, settings, context, observer, startOver), given, context);
        return keepWorld ? InWorld(result, worldFromGiven.Inverse(), given.Name, context) : result;
    }

    /// <summary>An IMU's calibration is dropped, since later stages would take it to mean that z points up.</summary>
    private static OdometryResult InWorld(OdometryResult result, Pose givenFromWorld, string name, RunContext context)
    {
        Vec3 first = givenFromWorld * result.Trajectory.PoseAt(result.SweepTimes[0]).Translation;
        if (first.Length > FarthestOriginMetres)
        {
            Vec3 origin = 1000 * new Vec3(Math.Round(first.X / 1000), Math.Round(first.Y / 1000), Math.Round(first.Z / 1000));
            givenFromWorld = givenFromWorld with { Translation = givenFromWorld.Translation - origin };
            context.Warn(FormattableString.Invariant(
                $"{name}: its positions are too large for a map, so the results count from {origin.X} {origin.Y} {origin.Z}."));
        }
        return result with { Trajectory = result.Trajectory.Transformed(givenFromWorld), Imu = null };
    }

    private static OdometryResult AtFirstPose(
        OdometryResult result, IRecording recording, OdometrySettings settings, RunContext context)
    {
        Pose worldFromLocal = result.Trajectory.PoseAt(result.SweepTimes[0]).Inverse();
        ImuCalibration? imu = settings.UseImu && settings.Model is not SweepPoses && recording.ReadImu() is ImuLog log
            ? ImuCalibration.Estimate(log, result.Trajectory, context)
            : null;
        if (imu is not null)
        {
            Rotation level = Rotation.Between(worldFromLocal.Rotation * imu.Gravity, -Vec3.UnitZ);
            worldFromLocal = new Pose(level, Vec3.Zero) * worldFromLocal;
            imu = imu with { Gravity = worldFromLocal.Rotation * imu.Gravity };
        }
        return result with { Trajectory = result.Trajectory.Transformed(worldFromLocal), Imu = imu };
    }
}
