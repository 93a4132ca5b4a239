using System.Text.Json.Serialization;
using CtSlam.Geometry;

namespace CtSlam.Formats.Runs;

/// <summary>A control or check point, and how the run met it.</summary>
/// <param name="Name">As in its table.</param>
/// <param name="Role">control or check.</param>
/// <param name="ResidualM">The run less the survey, east, north and up; null if the point is not within the run.</param>
/// <param name="Rejected">Whether it was left out.</param>
/// <param name="Time">When the lidar was on it, or nearest to it.</param>
/// <param name="InLidarM">Where it was then.</param>
/// <param name="Picked">Its x, y and z in the table, by which a later run knows it again.</param>
internal sealed record ControlSummary(
    string Name, string Role, Vec3? ResidualM, bool Rejected, Timestamp Time, Vec3 InLidarM,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Vec3? Picked = null);

/// <summary>The coordinates that exports are in.</summary>
/// <param name="Crs">Null for a site grid.</param>
/// <param name="Geoid">A file's full path or a height, if one was given.</param>
/// <param name="SiteOriginM">The world's origin on a site grid, whose axes it shares.</param>
internal sealed record GridSummary(string? Crs, string? Geoid, Vec3? SiteOriginM);

/// <summary>How well the points of one role were met. The 95 % figures are the NSSDA's multiples of the RMSE.</summary>
internal sealed record ResidualSummary(
    int Points, double HorizontalRmseM, double VerticalRmseM,
    [property: JsonPropertyName("horizontal_95_m")] double Horizontal95M,
    [property: JsonPropertyName("vertical_95_m")] double Vertical95M)
{
    /// <summary>Null if none of that role counts.</summary>
    public static ResidualSummary? Of(IEnumerable<ControlSummary> points, string role)
    {
        Vec3[] misses =
            [.. points.Where(point => point.Role == role && !point.Rejected).Select(point => point.ResidualM).OfType<Vec3>()];
        if (misses.Length == 0)
            return null;
        double across = Math.Sqrt(misses.Average(miss => miss.X * miss.X + miss.Y * miss.Y));
        double up = Math.Sqrt(misses.Average(miss => miss.Z * miss.Z));
        return new(
            misses.Length, Math.Round(across, 4), Math.Round(up, 4), Math.Round(1.7308 * across, 4), Math.Round(1.96 * up, 4));
    }
}

/// <summary>For the control points, and for the check points.</summary>
internal sealed record ControlFitSummary(ResidualSummary? Control, ResidualSummary? Check);
