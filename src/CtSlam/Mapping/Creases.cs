using System.Buffers;
using System.Numerics;
using System.Runtime.Intrinsics;
using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Mapping;

/// <summary>
/// Keeps corners sharp. The mean of a voxel that holds two faces lies on neither, so it is put back on the nearer one.
/// Only such voxels move: nothing else in the map is smoothed.
/// </summary>
internal sealed class Creases
{
    private const int VoxelsPerCell = 4, LeastPoints = 8;
    private const float ReachVoxels = 0.5f, ParallelCosine = 0.8f;
    private readonly float voxelMetres;
    private readonly VoxelIndex cells;
    private readonly Face?[] faces;

    private Creases(float voxelMetres, VoxelIndex cells, ReadOnlySpan<PointMoments> moments)
    {
        (this.voxelMetres, this.cells) = (voxelMetres, cells);
        faces = new Face?[moments.Length];
        Flatness flatness = Flatness.OfFace(voxelMetres);
        for (int cell = 0; cell < faces.Length; cell++)
            faces[cell] = FaceOf(moments[cell], flatness);
    }

    public static void Sharpen(TileGrid grid, Span<MapPoint> points)
    {
        using VoxelIndex cells = new(grid, VoxelsPerCell, points.Length / VoxelsPerCell);
        PointMoments[] moments = ArrayPool<PointMoments>.Shared.Rent(points.Length);
        int[] previous = ArrayPool<int>.Shared.Rent(points.Length);
        List<int> lastOfCell = [];
        for (int first = 0; first < points.Length; first += VoxelIndex.BlockSize)
            cells.Add(points[first..Math.Min(points.Length, first + VoxelIndex.BlockSize)], previous.AsSpan(first));
        // Each point's cell makes way for a link to the cell's point before it.
        for (int i = 0; i < points.Length; i++)
        {
            int cell = previous[i];
            if (cell == lastOfCell.Count)
            {
                lastOfCell.Add(-1);
                moments[cell] = default;
            }
            moments[cell].Add(points[i].Mean);
            (previous[i], lastOfCell[cell]) = (lastOfCell[cell], i);
        }

        Creases creases = new((float)grid.VoxelMetres, cells, moments.AsSpan(0, cells.Count));
        Span<Face> buffer = stackalloc Face[27];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            if (moments[cell].Count < LeastPoints / 2)
                continue;
            ReadOnlySpan<Face> meeting = creases.FacesThatMeetNear(points[lastOfCell[cell]].Mean, buffer);
            for (int i = lastOfCell[cell]; i >= 0 && !meeting.IsEmpty; i = previous[i])
                points[i].Position = creases.Sharpened(points[i].Position, meeting);
        }
        ArrayPool<PointMoments>.Shared.Return(moments);
        ArrayPool<int>.Shared.Return(previous);
    }

    private static Face? FaceOf(in PointMoments moments, in Flatness flatness)
    {
        if (moments.Count < LeastPoints)
            return null;
        PlaneFit plane = new(moments.Covariance);
        Vector3 normal = plane.Normal.ToSingle();
        return flatness.Accepts(plane) ? new(normal, Vector3.Dot(normal, moments.Mean), (float)plane.Thickness) : null;
    }

    /// <summary>
    /// The faces in a point's cell and the 26 around it, flattest first; none unless two of them are at an angle.
    /// </summary>
    private Span<Face> FacesThatMeetNear(Vector4 point, Span<Face> found)
    {
        Vector128<int> centre = cells.CellAt(cells.InCells(point));
        int count = 0;
        bool meet = false;
        for (int x = -1; x <= 1; x++)
        {
            for (int y = -1; y <= 1; y++)
            {
                for (int z = -1; z <= 1; z++)
                {
                    int cell = cells.Find(centre + Vector128.Create(x, y, z, 0));
                    if (cell < 0 || faces[cell] is not Face face)
                        continue;
                    found[count++] = face;
                    meet |= face.Crosses(found[0]);
                }
            }
        }
        found = found[..(meet ? count : 0)];
        found.Sort(static (a, b) => a.Variance.CompareTo(b.Variance));
        return found;
    }

    private Vector3 Sharpened(Vector3 point, ReadOnlySpan<Face> meeting)
    {
        Face? flattest = null;
        foreach (Face face in meeting)
        {
            if (Math.Abs(face.HeightOf(point)) > ReachVoxels * voxelMetres)
                continue;
            if (flattest is not Face other)
                flattest = face;
            else if (face.Crosses(other))
                return (Math.Abs(face.HeightOf(point)) < Math.Abs(other.HeightOf(point)) ? face : other).Project(point);
        }
        return point;
    }

    private readonly record struct Face(Vector3 Normal, float Offset, float Variance)
    {
        public float HeightOf(Vector3 point) => Vector3.Dot(Normal, point) - Offset;

        public Vector3 Project(Vector3 point) => point - HeightOf(point) * Normal;

        public bool Crosses(Face other) => Math.Abs(Vector3.Dot(Normal, other.Normal)) < ParallelCosine;
    }
}
