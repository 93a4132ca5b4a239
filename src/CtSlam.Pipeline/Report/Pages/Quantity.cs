using CtSlam.Geometry;

namespace CtSlam.Pipeline.Report.Pages;

/// <summary>Figures as a reader wants them: in a fitting unit, and with no more digits than matter.</summary>
internal static class Quantity
{
    public const string Unknown = "–";

    public static string Length(double metres) => Math.Abs(metres) switch
    {
        < 0.00995 => $"{1000 * metres:F1} mm",
        < 0.995 => $"{100 * metres:F1} cm",
        < 9.995 => $"{metres:F2} m",
        < 999.5 => $"{metres:F0} m",
        < double.PositiveInfinity => $"{metres / 1000:F2} km",
        _ => Unknown,
    };

    public static string Duration(double seconds) => seconds switch
    {
        < 99.95 => $"{seconds:F1} s",
        < 3599.5 => $"{(int)Math.Round(seconds) / 60} min {(int)Math.Round(seconds) % 60} s",
        _ => $"{(int)Math.Round(seconds / 60) / 60} h {(int)Math.Round(seconds / 60) % 60} min",
    };

    public static string Count(long count) => count < 1_000_000 ? $"{count:N0}" : $"{count / 1e6:F1} million";

    public static string Triple(Vec3 values, string format) =>
        $"{values.X.ToString(format, null)}, {values.Y.ToString(format, null)}, {values.Z.ToString(format, null)}";
}
