using CtSlam.Geometry;

namespace CtSlam.Sensors;

/// <summary>An antenna's position on WGS 84, with its standard deviation where the input states one.</summary>
internal readonly record struct GnssFix(
    Timestamp Time, double LatitudeDegrees, double LongitudeDegrees, double AltitudeMetres, double? SigmaMetres = null)
{
    /// <summary>The standard deviations east, north and up over their RMS; null if they are alike.</summary>
    public Vec3? SigmaShape { get; init; }

    public bool IsOnEarth => Math.Abs(LatitudeDegrees) <= 90 && LongitudeDegrees is >= -180 and <= 360;

    /// <summary>On the ground plan, to the last digit.</summary>
    public bool IsAt(GnssFix other) => LatitudeDegrees == other.LatitudeDegrees && LongitudeDegrees == other.LongitudeDegrees;

    /// <summary>With a standard deviation east, north and up; with none unless all are possible.</summary>
    public GnssFix WithSigmas(Vec3 metres)
    {
        double rms = metres.Length / Math.Sqrt(3);
        return metres is { X: > 0, Y: > 0, Z: > 0, IsFinite: true }
            ? this with { SigmaMetres = rms, SigmaShape = metres.X == metres.Y && metres.Y == metres.Z ? null : metres / rms }
            : this with { SigmaMetres = null, SigmaShape = null };
    }

    public GnssFix Swapped() => this with { LatitudeDegrees = LongitudeDegrees, LongitudeDegrees = LatitudeDegrees };

    public GnssFix WithAngles(Func<double, double> convert) =>
        this with { LatitudeDegrees = convert(LatitudeDegrees), LongitudeDegrees = convert(LongitudeDegrees) };
}
