using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>What the adjustment found.</summary>
/// <param name="Trajectory">Without fixes it starts where it did, levelled anew if there is an IMU.</param>
/// <param name="KeptShape">Whether it is the one that was given; see <see cref="SlowShape"/>.</param>
/// <param name="Lidars">What to add to each one's returns.</param>
/// <param name="Imu">Null without one.</param>
/// <param name="Noise">Of the samples.</param>
/// <param name="Covariance">Null if a weak span was held by something that the adjustment does not know.</param>
internal sealed record AdjustmentResult(
    Trajectory Trajectory, bool KeptShape, IReadOnlyList<AdjustedLidar> Lidars, AdjustedImu? Imu, SampleNoise Noise,
    PoseCovariance? Covariance);

/// <summary>A lidar's correction. With rings, the common elevation and the twist are part of each beam's.</summary>
/// <param name="Correction">What was not shown is as it was given.</param>
/// <param name="Shown">Which parts the drive showed to be off.</param>
internal sealed record AdjustedLidar(LidarCorrection Correction, IReadOnlyList<LidarError> Shown)
{
    public static AdjustedLidar Of(LidarCorrection found, int lidar, StepLayout layout, BeamPriors priors)
    {
        int common = layout.CommonAt(lidar), firstBeam = layout.FirstBeam(lidar);
        IEnumerable<int> Unknowns(LidarError error) => error switch
        {
            LidarError.Elevation => [common + LidarCorrection.ElevationAt],
            LidarError.Twist => [common + LidarCorrection.TwistAt],
            LidarError.AzimuthWaves => Enumerable.Range(common + LidarCorrection.WavesAt, 4),
            _ => layout.SeenBeams(lidar).Select(own => layout.BeamAt(own.Beam) + (error - LidarError.BeamElevations)),
        };
        LidarError[] shown = [.. Enum.GetValues<LidarError>().Where(error => Unknowns(error).Any(priors.IsFree))];
        Dictionary<int, double> sines = layout.SeenBeams(lidar).ToDictionary(own => own.Beam - firstBeam, own => own.Sine);
        (float elevation, float twist) = (found.Common[LidarCorrection.ElevationAt], found.Common[LidarCorrection.TwistAt]);
        return new(sines.Count == 0 ? found : new(
            [0, 0, .. found.Common[LidarCorrection.WavesAt..]],
            [.. found.Beams.Select((beam, ring) =>
                beam with { X = beam.X + elevation, Y = beam.Y + twist * (float)sines.GetValueOrDefault(ring) })]), shown);
    }
}

/// <summary>The ways in which a lidar can be off.</summary>
internal enum LidarError
{
    Elevation,
    Twist,
    AzimuthWaves,
    BeamElevations,
    BeamAzimuths,
    BeamRanges,
}

/// <summary>An IMU's constants, each null unless the drive showed it to within half of what was assumed.</summary>
/// <param name="TimeOffsetSeconds">What to add to its stamps in the drive's middle, beyond the odometry's offset.</param>
/// <param name="ClockRate">How fast that grows.</param>
/// <param name="ImuFromBody">Its extrinsics.</param>
/// <param name="GyroScaleError">By what share each axis reads too much.</param>
/// <param name="AccelScaleError">The same.</param>
internal sealed record AdjustedImu(
    double? TimeOffsetSeconds, double? ClockRate, Pose? ImuFromBody, Vec3? GyroScaleError, Vec3? AccelScaleError);
