using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Trajectories;
using CtSlam.Voxels;

namespace CtSlam.Places;

/// <summary>What a submap saw, in its level frame. It is put together from the keyframes whenever it is needed.</summary>
internal sealed class SubmapCloud
{
    private const double LowestObstacleMetres = 0.5, HighestObstacleMetres = 5, LevelSlopeSquared = 0.1;

    /// <summary>What stands still is seen by more of the keyframes than this; the trail of a passing car is not.</summary>
    private const double LastingShare = 0.4;

    /// <summary>Columns are cut at this height, so that a tree's crown does not vouch for the car that passes under it.</summary>
    private const double LayerMetres = 2.5;

    /// <summary>Takes up to 32 clouds, each with its pose in the submap cloud.</summary>
    public SubmapCloud(IReadOnlyList<(SurfelCloud Cloud, Pose SubmapFromKeyframe)> parts, double cellMetres)
    {
        CellMetres = cellMetres;
        SurfelGrid grid = new(cellMetres);
        List<(Vec3 Point, int Part)> observations = new(parts.Sum(part => part.Cloud.Flat.Length + part.Cloud.Rough.Length));
        for (int part = 0; part < parts.Count; part++)
        {
            (SurfelCloud cloud, (Rotation turn, Vec3 shift)) = parts[part];
            Mat3 rotation = turn.ToMatrix();
            foreach (ref readonly Surfel surfel in cloud.Flat.AsSpan())
            {
                Vec3 centroid = rotation * surfel.Centroid + shift;
                Sym3 covariance = surfel.Covariance.Rotated(rotation);
                grid.Add(centroid, covariance, surfel.Count);
                observations.Add((centroid, IsLevel(covariance) ? -1 : part));
            }
            foreach (Vector3 point in cloud.Rough)
                observations.Add((rotation * new Vec3(point.X, point.Y, point.Z) + shift, part));
        }
        Flat = grid.ToCloud(Pose.Identity, Keyframe.ReachMetres).Flat;
        Ground = new(observations.Select(observation => observation.Point));
        Obstacles =
            Lasting(observations.FindAll(observation => observation.Part >= 0 && IsAboveGround(observation.Point)), parts.Count);
    }

    public double CellMetres { get; }

    public Surfel[] Flat { get; }

    public GroundGrid Ground { get; }

    /// <summary>
    /// A point for each voxel that stands above the ground, up to a height that most lidars see. Ground is alike everywhere.
    /// </summary>
    public Vec3[] Obstacles { get; }

    public static SubmapCloud Assemble(
        IReadOnlyList<Keyframe> keyframes, int first, int count, Trajectory trajectory, Pose worldFromSubmap)
    {
        (SurfelCloud, Pose) Placed(Keyframe keyframe) =>
            (keyframe.Load(), worldFromSubmap.Inverse() * trajectory.PoseAt(keyframe.Time));
        return new([.. keyframes.Skip(first).Take(count).Select(Placed)], keyframes[first + count / 2].CellMetres);
    }

    /// <summary>Whether it spreads along both level axes and hardly upwards, as a ceiling or a roof does.</summary>
    private static bool IsLevel(in Sym3 covariance) =>
        covariance.ZZ * (covariance.XX + covariance.YY)
        < LevelSlopeSquared * (covariance.XX * covariance.YY - covariance.XY * covariance.XY);

    private bool IsAboveGround(Vec3 point) =>
        point.Z - Ground.HeightAt(point) is > LowestObstacleMetres and < HighestObstacleMetres;

    private Vec3[] Lasting(List<(Vec3 Point, int Part)> observations, int partCount)
    {
        long ColumnOf(Vec3 point) =>
            VoxelKey.Of(point with { Z = 0 } / CellMetres + (point.Z - Ground.HeightAt(point)) / LayerMetres * Vec3.UnitZ);
        VoxelTable<long> columns = new(), voxels = new();
        uint[] partsByColumn = new uint[observations.Count];
        foreach ((Vec3 point, int part) in observations)
            partsByColumn[columns.Add(ColumnOf(point))] |= 1u << part;
        List<Vec3> lasting = [];
        foreach ((Vec3 point, _) in observations)
        {
            if (BitOperations.PopCount(partsByColumn[columns.Find(ColumnOf(point))]) > LastingShare * partCount
                && voxels.Add(VoxelKey.Of(point / CellMetres)) == lasting.Count)
                lasting.Add(point);
        }
        return [.. lasting];
    }
}
