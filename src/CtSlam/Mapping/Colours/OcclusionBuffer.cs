using System.Numerics;

namespace CtSlam.Mapping.Colours;

/// <summary>The nearest surface in each part of an image, drawn from points that are each as wide as their voxel.</summary>
internal sealed class OcclusionBuffer
{
    private const float CellRadians = 0.003f, HalfWidthVoxels = 0.75f, WidestCells = 64;

    // A surface seen at a slant hides itself by this much.
    private const float ToleranceVoxels = 3, ToleranceShare = 0.06f;
    private readonly float cellsPerPixel, cellsPerRadian, voxelMetres;
    private readonly int width, height;
    private readonly float[] nearest;

    public OcclusionBuffer(Camera camera, float voxelMetres)
    {
        cellsPerPixel = Math.Min(1, 1 / (CellRadians * camera.Focal.X));
        (cellsPerRadian, this.voxelMetres) = (cellsPerPixel * camera.Focal.X, voxelMetres);
        (width, height) = ((int)(camera.Width * cellsPerPixel) + 1, (int)(camera.Height * cellsPerPixel) + 1);
        nearest = new float[width * height];
        Array.Fill(nearest, float.MaxValue);
    }

    public void Draw(Vector2 pixel, float distanceMetres)
    {
        Vector2 cell = cellsPerPixel * pixel;
        float half = Math.Min(WidestCells, HalfWidthVoxels * voxelMetres * cellsPerRadian / distanceMetres);
        int left = Math.Max(0, (int)(cell.X - half)), right = Math.Min(width - 1, (int)(cell.X + half));
        for (int y = Math.Max(0, (int)(cell.Y - half)); y <= Math.Min(height - 1, (int)(cell.Y + half)); y++)
        {
            foreach (ref float distance in nearest.AsSpan(y * width + left, right - left + 1))
                distance = float.MinNative(distance, distanceMetres);
        }
    }

    public bool Hides(Vector2 pixel, float distanceMetres) =>
        (1 - ToleranceShare) * distanceMetres - ToleranceVoxels * voxelMetres
        > nearest[(int)(cellsPerPixel * pixel.Y) * width + (int)(cellsPerPixel * pixel.X)];
}
