using System.Numerics;

namespace CtSlam.Intensity;

/// <summary>
/// The built-in detector: Shi and Tomasi's corner score on blocks of 4 x 4 pixels, and the best block of each tile. The tracker
/// aligns whole templates, so a keypoint needs no finer place.
/// </summary>
internal sealed class CornerDetector : IKeypointDetector
{
    private const int Block = 4, TileColumns = 4, TileRows = 2;
    private const float LeastScore = 1e-3f;

    public IReadOnlyList<Keypoint> Detect(IntensityImage image)
    {
        int columns = image.Width / Block, rows = image.Height / Block;
        Vector3[] tensors = SumGradients(image, columns, rows);
        List<Keypoint> keypoints = [];
        for (int top = 0; top < rows - 1; top += TileRows)
        {
            for (int left = 0; left < columns - 1; left += TileColumns)
            {
                Keypoint best = default;
                for (int row = top; row < Math.Min(top + TileRows, rows - 1); row++)
                {
                    for (int column = left; column < Math.Min(left + TileColumns, columns - 1); column++)
                    {
                        int at = row * columns + column;
                        float score =
                            SmallerEigenvalue(tensors[at] + tensors[at + 1] + tensors[at + columns] + tensors[at + columns + 1]);
                        if (score > best.Score)
                            best = new Keypoint((column + 1) * Block, (row + 1) * Block, score);
                    }
                }
                if (best.Score > LeastScore)
                    keypoints.Add(best);
            }
        }
        return keypoints;
    }

    /// <summary>Each block's structure tensor (xx, xy, yy), from the gradients of 2 x 2 pixels that all returned.</summary>
    private static Vector3[] SumGradients(IntensityImage image, int columns, int rows)
    {
        Vector3[] tensors = new Vector3[columns * rows];
        ReadOnlySpan<float> pixels = image.Pixels.Span;
        for (int row = 0; row < Math.Min(rows * Block, image.Height - 1); row++)
        {
            for (int column = 0; column < columns && (column + 1) * Block < image.Width; column++)
            {
                ReadOnlySpan<float> upper = pixels[(row * image.Width + column * Block)..], lower = upper[image.Width..];
                Vector4 a = new(upper), b = new(upper[1..]), c = new(lower), d = new(lower[1..]);
                Vector4 returned = Vector4.GreaterThan(a * b * c * d, Vector4.Zero);
                Vector4 x = (b - a + d - c) & returned, y = (c - a + d - b) & returned;
                tensors[row / Block * columns + column] += new Vector3(Vector4.Dot(x, x), Vector4.Dot(x, y), Vector4.Dot(y, y));
            }
        }
        return tensors;
    }

    private static float SmallerEigenvalue(Vector3 t) => (t.X + t.Z - MathF.Sqrt((t.X - t.Z) * (t.X - t.Z) + 4 * t.Y * t.Y)) / 2;
}
