namespace CtSlam.Places;

/// <summary>How the odometry's error is taken to grow. All are empirical.</summary>
internal static class DriftModel
{
    /// <summary>The most that is believed with no path at all.</summary>
    public const double BaseMetres = 0.5, BaseRadians = 0.03;

    /// <summary>
    /// The most that is believed along a path: about twice what a poorly calibrated lidar drifts on real streets.
    /// </summary>
    public const double ShareOfPath = 0.01, RadiansPerMetre = 1e-4, ShareOfPathInHeight = 0.005;

    /// <summary>The standard deviations over a submap's length. Only their ratios to other measurements' noise matter.</summary>
    public const double UsualPathMetres = 30, UsualMetres = 0.01, UsualRadians = 2e-4;

    /// <summary>How fast the position may slip while the IMU or texture holds it, and geometry does not.</summary>
    public const double AidedSlipMetresPerSecond = 0.5;

    /// <summary>The same where nothing holds it: a car's speed, and a quick turn.</summary>
    public const double LostSlipMetresPerSecond = 30, LostSlipRadiansPerSecond = 1;

    /// <summary>A slip's standard deviation, as a share of the most that it may be.</summary>
    public const double UsualShareOfSlip = 0.05;
}
