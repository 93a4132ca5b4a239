using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Places;

/// <summary>How far two aligned submap clouds show the same things. Only obstacles count, since any two grounds agree.</summary>
/// <param name="Overlap">
/// The share of one submap cloud's obstacles, near both, that the other has too: the greater of the two ways round.
/// </param>
/// <param name="SeenThrough">
/// The share of obstacles in the other's view that it looked through: the greater of the two ways round.
/// </param>
internal readonly record struct OverlapCheck(double Overlap, double SeenThrough)
{
    private const double NearMetres = 40;
    private const int FewestObstacles = 30;

    public static OverlapCheck Of(SubmapCloud target, SubmapCloud source, Pose targetFromSource)
    {
        OverlapCheck forth = OneWay(target, source, targetFromSource), back = OneWay(source, target, targetFromSource.Inverse());
        return new(Math.Max(forth.Overlap, back.Overlap), Math.Max(forth.SeenThrough, back.SeenThrough));
    }

    private static OverlapCheck OneWay(SubmapCloud viewer, SubmapCloud other, Pose viewerFromOther)
    {
        Vec3[] obstacles = [.. other.Obstacles
            .Where(point => point.Length < NearMetres)
            .Select(point => viewerFromOther * point)
            .Where(point => point.Length < NearMetres)];
        if (obstacles.Length < FewestObstacles)
            return default;
        double cellMetres = Math.Max(viewer.CellMetres, other.CellMetres);
        VoxelTable<long> occupied = new(viewer.Obstacles.Length);
        foreach (Vec3 point in viewer.Obstacles)
            occupied.Add(VoxelKey.Of(point / cellMetres));
        FreeSpaceProfile freeSpace = new(viewer);
        int shared = 0, inView = 0, seenThrough = 0;
        foreach (Vec3 point in obstacles)
        {
            bool known = IsBeside(occupied, point / cellMetres);
            double clearance = freeSpace.ClearanceBehind(point);
            shared += known ? 1 : 0;
            inView += clearance > -2 * cellMetres ? 1 : 0;
            seenThrough += clearance > cellMetres && !known ? 1 : 0;
        }
        return new((double)shared / obstacles.Length, (double)seenThrough / Math.Max(FewestObstacles, inView));
    }

    /// <summary>Whether one of the eight voxels nearest to a point is occupied.</summary>
    private static bool IsBeside(VoxelTable<long> occupied, Vec3 point)
    {
        for (int corner = 0; corner < 8; corner++)
        {
            Vec3 step = new((corner & 1) - 0.5, (corner >> 1 & 1) - 0.5, (corner >> 2) - 0.5);
            if (occupied.Find(VoxelKey.Of(point + step)) >= 0)
                return true;
        }
        return false;
    }
}
