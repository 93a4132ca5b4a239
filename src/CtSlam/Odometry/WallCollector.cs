using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>
/// Reads the planes that a drive has left behind out of the local map, by when each has been seen from all ranges.
/// </summary>
internal sealed class WallCollector
{
    /// <summary>Of travel. Their sum is within <see cref="LocalMap.MemoryMetres"/>, so none is forgotten unread.</summary>
    private const float UnseenMetres = 60, StepMetres = 15;

    private readonly List<PlumbWall> walls = [];
    private float readUntil;

    /// <summary>Takes the map as the drive goes on, and the newest pose.</summary>
    public void Collect(SurfaceMap map, Pose worldFromBody)
    {
        if (map.Clock - UnseenMetres > readUntil + StepMetres)
            Read(map, map.Clock - UnseenMetres, worldFromBody);
    }

    /// <summary>Takes the planes that are still in view too, and returns all.</summary>
    public List<PlumbWall> Finish(SurfaceMap map, Pose worldFromBody)
    {
        Read(map, float.MaxValue, worldFromBody);
        return walls;
    }

    private void Read(SurfaceMap map, float until, Pose worldFromBody)
    {
        foreach (VoxelPlane plane in map.LargestPlanes(readUntil, until))
        {
            if (PlumbWall.Of(plane, worldFromBody.Rotation * Vec3.UnitZ) is PlumbWall wall)
                walls.Add(wall);
        }
        readUntil = until;
    }
}
