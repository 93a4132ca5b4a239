using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using CtSlam.Intensity;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>Settings of the sliding window. The defaults serve every drive.</summary>
public sealed record OdometrySettings
{
    /// <summary>The trajectory model.</summary>
    [Description("The trajectory model.")]
    public TrajectoryModel Model { get; init; } = TrajectoryModels.Split;

    /// <summary>Time between the trajectory's knots; unset, the model's own or less.</summary>
    [Description("Time between knots; unset, the model's own (0.05 s for the B-splines), or less if the IMU shows shaking.")]
    [Range(0.01, 1)]
    public double? KnotSpacingSeconds { get; init; }

    /// <summary>How much of the newest data is solved together.</summary>
    [Description("How much of the newest data is solved together."), Range(0.1, 5)]
    public double WindowSeconds { get; init; } = 0.3;

    /// <summary>How much new data the window takes in at a time; at least one sweep.</summary>
    [Description("How much new data the window takes in at a time; at least one sweep."), Range(0.01, 1)]
    public double StepSeconds { get; init; } = 0.1;

    /// <summary>Features kept of each sweep.</summary>
    [Description("Features kept of each sweep."), Range(50, 100_000)]
    public int Features { get; init; } = 1200;

    /// <summary>How a feature's distance from the map is measured.</summary>
    [Description("How a feature's distance from the map is measured.")]
    public RegistrationCost Cost { get; init; }

    /// <summary>Whether to use the recording's IMU.</summary>
    [Description("Whether to use the recording's IMU.")]
    public bool UseImu { get; init; } = true;

    /// <summary>Whether to take the IMU's given extrinsics and clock as exact, and use it whatever the lidar says.</summary>
    [Description("Whether to take the IMU's given extrinsics and clock as exact, and use it whatever the lidar says.")]
    public bool TrustImu { get; init; }

    /// <summary>Whether to take out the bend that gravity, or else the lean of walls, shows in the trajectory.</summary>
    [Description("Whether to take out the bend that gravity, or else the lean of walls, shows in the trajectory.")]
    public bool Straighten { get; init; } = true;

    /// <summary>Whether the model <c>rigid</c> deskews each sweep by the velocity before it.</summary>
    [Description("Whether the model 'rigid' deskews each sweep by the velocity before it.")]
    public bool RigidDeskew { get; init; } = true;

    /// <summary>What finds keypoints in the intensity image where the geometry is weak; unset, the built-in detector.</summary>
    public IKeypointDetector? Detector { get; init; }
}
