using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>An IMU's calibration as the data shows it.</summary>
public sealed record ImuCalibration
{
    /// <summary>What to add to its stamps to reach the lidar's clock.</summary>
    public required double TimeOffsetSeconds { get; init; }

    /// <summary>Its extrinsics.</summary>
    public required Pose ImuFromBody { get; init; }

    /// <summary>In rad/s; of a run, at its end.</summary>
    public Vec3 GyroBias { get; init; }

    /// <summary>In m/s²; of a run, at its end.</summary>
    public Vec3 AccelBias { get; init; }

    /// <summary>In m/s², in the trajectory's world.</summary>
    public Vec3 Gravity { get; init; } = new(0, 0, -InertialState.StandardGravity);

    /// <summary>What turns its rates into rad/s.</summary>
    public double GyroScale { get; init; } = 1;

    /// <summary>What turns its accelerations into m/s².</summary>
    public double AccelScale { get; init; } = 1;

    /// <summary>Whether the motion showed the clock offset.</summary>
    public bool TimeOffsetObservable { get; init; }

    /// <summary>Whether the motion showed the extrinsic rotation about every axis.</summary>
    public bool RotationObservable { get; init; }

    /// <summary>Whether the motion showed the lever arm along every axis.</summary>
    public bool LeverArmObservable { get; init; }

    /// <summary>What is done to the samples first.</summary>
    internal ImuRepair Repair { get; init; } = ImuRepair.None;

    internal InertialState State => new(GyroBias, AccelBias, Gravity, ImuFromBody.Inverse(), 0);

    /// <summary>Finds units, clock, extrinsics, biases and gravity from a preliminary trajectory of the body.</summary>
    /// <returns>Null, with a warning, if the IMU cannot be reconciled with the trajectory.</returns>
    public static ImuCalibration? Estimate(ImuLog log, Trajectory preliminary, RunContext context) =>
        new ImuCalibrator(log, ImuRepair.None).Conclude(preliminary, context)?.Calibration;

    /// <summary>
    /// Marks as observable what these standard deviations of <see cref="InertialState"/>'s unknowns show to be.
    /// </summary>
    internal ImuCalibration Observed(double[] sigmas) => this with
    {
        TimeOffsetObservable = TimeOffsetObservable || sigmas[InertialState.TimeAt] < 0.001,
        RotationObservable = RotationObservable || sigmas[InertialState.TurnAt..][..3].Max() < double.DegreesToRadians(0.2),
        LeverArmObservable = LeverArmObservable || sigmas[InertialState.LeverAt..][..3].Max() < 0.01,
    };

    internal ImuCalibration With(ImuRepair? stored) => this with { Repair = stored ?? ImuRepair.None };

    /// <summary>
    /// Takes over an estimate that was made from readings already corrected by this calibration's clock and units.
    /// </summary>
    internal ImuCalibration With(in InertialState state) => this with
    {
        TimeOffsetSeconds = TimeOffsetSeconds + state.TimeOffsetSeconds,
        ImuFromBody = state.BodyFromImu.Inverse(),
        GyroBias = state.GyroBias,
        AccelBias = state.AccelBias,
        Gravity = state.Gravity,
    };
}
