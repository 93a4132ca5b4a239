using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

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
        double[] periods = [.. middles.Zip(middles.Skip(1), (earlier, later) => later - earlier).Order()];
        double? spacing = periods.Length > 0 ? Math.Clamp(periods[periods.Length / 2], 0.01, 1) : null;
        return settings with { UseImu = false, KnotSpacingSeconds = spacing };
    }

    /// <summary>
    /// Makes a sweep one measurement at its middle. It is first deskewed once and for all by the predicted constant velocity,
    /// unless the settings say not to.
    /// </summary>
    public static void Freeze(PatchedSweep sweep, WindowState predicted, OdometrySettings settings)
    {
        Func<Timestamp, Pose> worldFromLidar = predicted.WorldFromLidar(sweep.Lidar);
        Pose middleFromWorld = worldFromLidar(sweep.Middle).Inverse();
        PatchDeskewer deskewer =
            new(sweep, time => settings.RigidDeskew ? middleFromWorld * worldFromLidar(time) : Pose.Identity);
        foreach (ref Patch patch in sweep.EditPatches())
        {
            PlacedPatch placed = deskewer.Place(patch);
            (Vector4 byX, Vector4 byY, Vector4 byZ) = placed.Covariance;
            Vector4 mean = new(placed.Centroid.ToSingle(), (float)(sweep.DurationSeconds / 2));
            patch = new(mean, byX, byY, byZ, TimeVariance: 0, patch.Count, patch.Level);
        }
    }
}
