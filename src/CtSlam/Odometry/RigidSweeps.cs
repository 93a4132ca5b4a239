using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>What is done to a new sweep before it is registered, given its lidar's predicted motion.</summary>
internal delegate void SweepPreparation(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar);

/// <summary>
/// What turns the sliding window into conventional odometry, with one pose a sweep, for the model <c>rigid</c>.
/// </summary>
internal static class RigidSweeps
{
    private const int TimedSweeps = 10;

    /// <summary>
    /// For that model: a knot for each sweep of the first lidar, and no IMU. Other models' settings stay as they are.
    /// </summary>
    public static OdometrySettings Adapt(OdometrySettings settings, IRecording recording, RunContext context)
    {
        if (settings.Model is not SweepPoses)
            return settings;
        if (settings.UseImu && recording.ReadImu() is { } imu)
            context.Note($"{imu.Name} is not used: the model 'rigid' takes no IMU.");
        List<Timestamp> middles = [];
        foreach (Sweep next in recording.ReadSweeps().Take(TimedSweeps * recording.Lidars.Count))
        {
            using Sweep sweep = next;
            if (sweep.Lidar == 0)
                middles.Add(sweep.Middle);
        }
        double period = Median.Of(middles.Zip(middles.Skip(1), (earlier, later) => later - earlier));
        double? spacing = double.IsNaN(period) ? null : Math.Clamp(period, 0.01, 1);
        return settings with { UseImu = false, KnotSpacingSeconds = spacing };
    }

    /// <summary>Other models take a sweep as it is.</summary>
    public static SweepPreparation PreparationFor(OdometrySettings settings) => settings.Model is SweepPoses
        ? (sweep, worldFromLidar) => Freeze(sweep, settings.RigidDeskew ? worldFromLidar : _ => Pose.Identity)
        : (_, _) => { };

    /// <summary>Makes a sweep one measurement at its middle, deskewed once and for all by a motion.</summary>
    private static void Freeze(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar)
    {
        Pose middleFromWorld = worldFromLidar(sweep.Middle).Inverse();
        PatchDeskewer deskewer = new(sweep, time => middleFromWorld * worldFromLidar(time));
        foreach (ref Patch patch in sweep.EditPatches())
        {
            PlacedPatch placed = deskewer.Place(patch);
            (Vector4 byX, Vector4 byY, Vector4 byZ) = placed.Covariance;
            Vector4 mean = new(placed.Centroid.ToSingle(), (float)(sweep.DurationSeconds / 2));
            patch = new(mean, byX, byY, byZ, TimeVariance: 0, patch.Count, patch.Level);
        }
    }
}
