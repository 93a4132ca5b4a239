using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>The window's unknowns that belong to no one time: the IMU's, further lidars' extrinsics, the azimuths'.</summary>
/// <param name="BodyFromLidar">Each lidar's extrinsics.</param>
/// <param name="RefinesExtrinsics">Whether those of the further lidars are unknowns.</param>
/// <param name="Imu">Null if no IMU is used.</param>
/// <param name="Azimuths">Null if they are taken as exact.</param>
internal sealed record RigState(
    IReadOnlyList<Pose> BodyFromLidar, bool RefinesExtrinsics = false, InertialState? Imu = null, AzimuthError? Azimuths = null)
{
    public int Size => AzimuthsAt + (Azimuths is null ? 0 : AzimuthError.Size);

    public int AzimuthsAt => ExtrinsicsAt(RefinesExtrinsics ? BodyFromLidar.Count : 1);

    /// <summary>Whether a lidar's extrinsics are known, and not among the unknowns.</summary>
    public bool IsCalibrated(int lidar) => lidar == 0 || !RefinesExtrinsics;

    /// <summary>Takes the returns of one moment of a sweep, as recorded, into the body's frame.</summary>
    public Pose BodyFromReturns(PatchedSweep sweep, double offsetSeconds) => Azimuths is { HasShown: true } error
        ? BodyFromLidar[sweep.Lidar] * error.LidarFromReturns(sweep, offsetSeconds)
        : BodyFromLidar[sweep.Lidar];

    /// <summary>Where a further lidar's extrinsics lie in a step.</summary>
    public int ExtrinsicsAt(int lidar) => (Imu is null ? 0 : InertialState.Size) + 6 * (lidar - 1);

    public RigState Plus(ReadOnlySpan<double> step)
    {
        Pose[] extrinsics = [.. BodyFromLidar];
        for (int lidar = 1; RefinesExtrinsics && lidar < extrinsics.Length; lidar++)
            extrinsics[lidar] = extrinsics[lidar].Plus(Twist.From(step[ExtrinsicsAt(lidar)..]));
        AzimuthError? azimuths = Azimuths is (double cos, double sin, bool shown)
            ? new(cos + step[AzimuthsAt], sin + step[AzimuthsAt + 1], shown)
            : null;
        return this with { BodyFromLidar = extrinsics, Imu = Imu?.Plus(step), Azimuths = azimuths };
    }

    public void Minus(RigState origin, Span<double> step)
    {
        Imu?.Minus(origin.Imu!.Value, step);
        for (int lidar = 1; RefinesExtrinsics && lidar < BodyFromLidar.Count; lidar++)
            BodyFromLidar[lidar].Minus(origin.BodyFromLidar[lidar]).CopyTo(step[ExtrinsicsAt(lidar)..]);
        if ((Azimuths, origin.Azimuths) is ((double cos, double sin, _), (double oldCos, double oldSin, _)))
            (step[AzimuthsAt], step[AzimuthsAt + 1]) = (cos - oldCos, sin - oldSin);
    }
}
