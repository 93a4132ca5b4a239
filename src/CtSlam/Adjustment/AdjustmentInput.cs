using CtSlam.Odometry;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>What is to be adjusted.</summary>
/// <param name="Recording">As recorded, with no correction.</param>
/// <param name="Odometry">Gives the sweeps' times, the extrinsics, the IMU's calibration and the weak spans.</param>
/// <param name="Trajectory">Its loops must be closed to within a few centimetres. With an IMU its world must be level.</param>
internal sealed record AdjustmentInput(IRecording Recording, OdometryResult Odometry, Trajectory Trajectory)
{
    public const int UsualSamplesPerSweep = 600;

    public IReadOnlyList<WeightedFix> Fixes { get; init; } = [];

    /// <summary>The corrections to start from, for each lidar; empty for none.</summary>
    public IReadOnlyList<LidarCorrection> Given { get; init; } = [];

    public bool Calibrates { get; init; } = true;

    /// <summary>Whether the IMU's extrinsics and clock are exact.</summary>
    public bool TrustImu { get; init; }

    public int SamplesPerSweep { get; init; } = UsualSamplesPerSweep;
}
