using CtSlam.Geometry;

namespace CtSlam.Formats.Runs;

/// <summary>Whether the pose graph's shape was kept, the noise that the residuals showed, and the IMU's constants.</summary>
internal sealed record AdjustmentSummary(
    bool KeptShape, double SurfaceNoiseM, double RangeNoiseM, double DirectionNoiseDeg, AdjustedImuSummary? Imu);

/// <summary>Each is null unless the drive showed it. The time offset is that in the drive's middle.</summary>
internal sealed record AdjustedImuSummary(
    double? TimeOffsetS, double? ClockRate, Pose? ImuFromLidar, Vec3? GyroScaleError, Vec3? AccelScaleError);

/// <summary>The largest standard deviations of a position; null where they cannot be known.</summary>
internal sealed record AccuracySummary(double? HorizontalSigmaM = null, double? VerticalSigmaM = null);

/// <summary>The curvature that was taken out of the odometry, and whether the pose graph took walls for plumb.</summary>
internal sealed record StraighteningSummary(double CurvaturePerM = 0, bool PlumbWalls = false);
