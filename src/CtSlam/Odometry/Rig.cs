using CtSlam.Geometry;
using CtSlam.Inertial;

namespace CtSlam.Odometry;

/// <summary>The sensors as a pass begins with them.</summary>
/// <param name="State">Their first values.</param>
/// <param name="Sigmas">How uncertain each of the state's unknowns is.</param>
/// <param name="Imu">The IMU's readings, if it is used.</param>
internal sealed record Rig(RigState State, double[] Sigmas, PreparedImu? Imu)
{
    private const double ExtrinsicsRadians = 0.05, ExtrinsicsMetres = 0.1;

    public static Rig Of(IReadOnlyList<Pose> bodyFromLidar, PreparedImu? imu = null) =>
        new(new(bodyFromLidar, RefinesExtrinsics: false, imu?.Calibration.State), imu?.Sigmas ?? [], imu);

    /// <summary>The same lidars, with another first estimate of the same IMU.</summary>
    public Rig With(PreparedImu? imu) => this with { State = State with { Imu = imu?.Calibration.State }, Imu = imu };

    /// <summary>With the error of the first lidar's azimuths as a further unknown.</summary>
    public Rig WithAzimuthError() =>
        new(State with { Azimuths = new() }, [.. Sigmas, AzimuthError.SigmaRadians, AzimuthError.SigmaRadians], Imu);

    /// <summary>Lidars alone, with the further ones' extrinsics as unknowns.</summary>
    public static Rig Refining(IReadOnlyList<Pose> bodyFromLidar) => new(
        new(bodyFromLidar, RefinesExtrinsics: true),
        [.. Enumerable.Range(0, 6 * (bodyFromLidar.Count - 1)).Select(i => i % 6 < 3 ? ExtrinsicsRadians : ExtrinsicsMetres)],
        null);
}
