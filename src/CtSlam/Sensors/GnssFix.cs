using CtSlam.Geometry;

namespace CtSlam.Sensors;

/// <summary>An antenna's position on WGS 84, with its standard deviation where the input states one.</summary>
internal readonly record struct GnssFix(
    Timestamp Time, double LatitudeDegrees, double LongitudeDegrees, double AltitudeMetres, double? SigmaMetres = null)
{
    public bool IsOnEarth => Math.Abs(LatitudeDegrees) <= 90 && LongitudeDegrees is >= -180 and <= 360;

    /// <summary>On the ground plan, to the last digit.</summary>
    public bool IsAt(GnssFix other) => LatitudeDegrees == other.LatitudeDegrees && LongitudeDegrees == other.LongitudeDegrees;

    public GnssFix Swapped() => this with { LatitudeDegrees = LongitudeDegrees, LongitudeDegrees = LatitudeDegrees };

    public GnssFix WithAngles(Func<double, double> convert) =>
        this with { LatitudeDegrees = convert(LatitudeDegrees), LongitudeDegrees = convert(LongitudeDegrees) };
}
