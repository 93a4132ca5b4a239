namespace CtSlam.Simulation.Sensors;

/// <summary>How far what a lidar reports is from where its beams truly went. Each is zero unless set.</summary>
internal sealed record BeamErrors
{
    /// <summary>A factory calibration that has aged.</summary>
    public static BeamErrors Typical { get; } =
        new() { ElevationDegrees = 0.05, AzimuthDegrees = 0.05, RangeMetres = 0.015, WobbleDegrees = 0.03 };

    /// <summary>The standard deviation, over the beams, of each one's constant offset.</summary>
    public double ElevationDegrees { get; init; }

    /// <inheritdoc cref="ElevationDegrees"/>
    public double AzimuthDegrees { get; init; }

    /// <inheritdoc cref="ElevationDegrees"/>
    public double RangeMetres { get; init; }

    /// <summary>
    /// The amplitude of four waves that all beams share: once and twice a turn, in elevation (the bearing) and in azimuth
    /// (the encoder).
    /// </summary>
    public double WobbleDegrees { get; init; }
}
