using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>
/// How far one sees from a submap cloud's origin in each direction, at about the lidar's own height: the space known to be free.
/// </summary>
internal sealed class FreeSpaceProfile
{
    private const int Sectors = 360;

    /// <summary>Every lidar that is used for mapping looks along this band, whatever else it sees.</summary>
    private const double BelowMetres = 0.9, AboveMetres = 0.5;

    private readonly double[] ranges = new double[Sectors];

    public FreeSpaceProfile(SubmapCloud cloud)
    {
        // Where nothing stands, space is free as far as the ground was seen.
        foreach (Vec3 point in cloud.Flat.Select(surfel => surfel.Centroid))
        {
            ref double range = ref ranges[SectorOf(point) % Sectors];
            range = Math.Max(range, RangeOf(point));
        }
        foreach (Vec3 point in cloud.Obstacles.Where(point => IsInBand(point, cloud.CellMetres / 2)))
        {
            double range = RangeOf(point);
            int middle = SectorOf(point);
            int width = (int)Math.Ceiling(Math.Atan2(0.7 * cloud.CellMetres, range) * Sectors / Math.Tau);
            for (int sector = middle - width; sector <= middle + width; sector++)
                ranges[sector % Sectors] = Math.Min(ranges[sector % Sectors], range);
        }
    }

    /// <summary>
    /// How far the view reaches past a point: negative if it is hidden, NaN if it is too high or too low to tell.
    /// </summary>
    public double ClearanceBehind(Vec3 point) =>
        IsInBand(point, 0) ? ranges[SectorOf(point) % Sectors] - RangeOf(point) : double.NaN;

    private static bool IsInBand(Vec3 point, double marginMetres) =>
        point.Z > -BelowMetres - marginMetres && point.Z < AboveMetres + marginMetres;

    private static double RangeOf(Vec3 point) => Math.Sqrt(point.X * point.X + point.Y * point.Y);

    /// <summary>A whole turn too high, so that its neighbours are positive too.</summary>
    private static int SectorOf(Vec3 point) => (int)((Math.Atan2(point.Y, point.X) / Math.Tau + 1.5) * Sectors);
}
