using System.Numerics;
using CtSlam.Geometry;

namespace CtSlam.Intensity;

/// <summary>
/// Draws a sweep's intensities on grids that lie on the surfaces. Every point is placed by its own measured position and firing
/// time, so neither perspective, the sweep's skew nor the beams' layout is left in the picture; the image only finds the points.
/// </summary>
internal sealed class TemplateSampler(SweepImage image, Func<Timestamp, Pose> worldFromLidar)
{
    // Around the cells that are asked for: one ring of cells for the blur, and one for the spread of each point.
    private const int Border = 2, PaddedRows = TemplateGrid.Rows + 2 * Border;
    private const double PointsPerCell = 2;

    /// <summary>When the sweep passed over a point of the world; null if nothing returned from that direction.</summary>
    public Timestamp? TimeOf(Vec3 pointInWorld)
    {
        Timestamp time = image.Sweep.Middle;
        for (int pass = 0; pass < 2; pass++)
        {
            (int column, int row) = image.PixelTowards(worldFromLidar(time).Inverse() * pointInWorld);
            if (image.PointNear(column, row) is not (>= 0 and int point))
                return null;
            time = image.ObservationOf(point).Time;
        }
        return time;
    }

    /// <summary>
    /// Fills a strip centred on the grid, column by column, with the logarithm of the smoothed intensity; NaN where too few
    /// points fell. The strip is <see cref="TemplateGrid.Rows"/> high and as long as the span allows.
    /// </summary>
    /// <returns>The points' mean firing time, at which an error in the estimated speed does not shift the strip.</returns>
    public Timestamp Sample(in TemplateGrid grid, Timestamp time, Span<float> strip)
    {
        int columns = strip.Length / TemplateGrid.Rows + 2 * Border;
        Span<Vector2> sums = stackalloc Vector2[columns * PaddedRows];
        Pose patchFromLidar = grid.WorldFromTemplate.Inverse() * worldFromLidar(time);
        Window window =
            WindowOf(patchFromLidar.Inverse(), columns * grid.CellAlongMetres, PaddedRows * grid.CellAcrossMetres, columns);
        double delaySeconds = Spread(grid, patchFromLidar, time, window, sums);
        Smooth(sums, strip);
        return time + delaySeconds;
    }

    /// <summary>The pixels that see a rectangle, thinned where they are far finer than its cells.</summary>
    private Window WindowOf(in Pose lidarFromTemplate, double length, double height, int columns)
    {
        (int middle, int top) = image.PixelTowards(lidarFromTemplate.Translation);
        int left = 0, right = 0, bottom = top;
        for (int i = 0; i < 6; i++)
        {
            (int column, int row) =
                image.PixelTowards(lidarFromTemplate * new Vec3((i % 3 - 1) * length / 2, (i / 3 - 0.5) * height, 0));
            int offset = (column - middle + image.Width * 3 / 2) % image.Width - image.Width / 2;
            (left, right, top, bottom) =
                (Math.Min(left, offset), Math.Max(right, offset), Math.Min(top, row), Math.Max(bottom, row));
        }
        int stride = Math.Max(1, (int)((right - left) / (PointsPerCell * columns)));
        return new Window(middle + left, middle + right, top, bottom, stride);
    }

    /// <summary>
    /// Shares each point between four cells, as (weight x intensity, weight). Returns their mean delay after the time.
    /// </summary>
    private double Spread(in TemplateGrid grid, in Pose patchFromLidar, Timestamp time, Window window, Span<Vector2> sums)
    {
        int columns = sums.Length / PaddedRows, width = image.Width;
        // In these units, a point more than 1 off the surface belongs to something else.
        Vec3 scale = new(1 / grid.CellAlongMetres, 1 / grid.CellAcrossMetres, 1 / (0.08 + grid.CellAcrossMetres));
        Mat3 axes = patchFromLidar.Rotation.Inverse().ToMatrix();
        Vector3 perX = Scaled(axes.Row0), perY = Scaled(axes.Row1), perZ = Scaled(axes.Row2);
        Vector3 perSecond = Scaled(DriftPerSecond(grid, patchFromLidar, time));
        Vector3 origin = Scaled(patchFromLidar.Translation) + new Vector3((columns - 1) / 2f, (PaddedRows - 1) / 2f, 0);
        // Where the sweep's two ends meet, one of them is a whole turn away in time.
        float offset = (float)(time - image.Sweep.Start), sameEnd = (float)image.Sweep.DurationSeconds / 2;

        ReadOnlySpan<float> xs = image.Sweep.X, ys = image.Sweep.Y, zs = image.Sweep.Z, offsets = image.Sweep.OffsetSeconds;
        ReadOnlySpan<float> intensities = image.Intensity.Pixels.Span, ranges = image.Ranges;
        ReadOnlySpan<int> points = image.Points;
        Vector2 delays = new(0, float.Epsilon);
        for (int row = window.Top; row <= window.Bottom; row++)
        {
            for (int column = window.Left; column <= window.Right; column += window.Stride)
            {
                int pixel = row * width + (column < 0 ? column + width : column >= width ? column - width : column);
                int i = points[pixel];
                if (i < 0 || Math.Abs(offsets[i] - offset) > sameEnd)
                    continue;
                Vector3 at = origin + xs[i] * perX + ys[i] * perY + zs[i] * perZ + (offsets[i] - offset) * perSecond;
                if (!(at.X >= 0 && at.X < columns - 1 && at.Y >= 0 && at.Y < PaddedRows - 1 && Math.Abs(at.Z) < 1))
                    continue;
                // A pixel's area on a plane grows with the range cubed. Unweighted, the denser side would pull edges.
                Vector2 value = ranges[pixel] * ranges[pixel] * ranges[pixel] * new Vector2(intensities[pixel], 1);
                delays += value.Y * new Vector2(offsets[i] - offset, 1);
                int x = (int)at.X, y = (int)at.Y, cell = x * PaddedRows + y;
                Vector2 next = (at.X - x) * value, same = value - next;
                float up = at.Y - y;
                sums[cell] += (1 - up) * same;
                sums[cell + 1] += up * same;
                sums[cell + PaddedRows] += (1 - up) * next;
                sums[cell + PaddedRows + 1] += up * next;
            }
        }
        return delays.X / delays.Y;

        Vector3 Scaled(Vec3 v) => new((float)(v.X * scale.X), (float)(v.Y * scale.Y), (float)(v.Z * scale.Z));
    }

    /// <summary>
    /// How fast a point that is fixed to the lidar crosses the template's centre. A template takes only milliseconds to scan.
    /// </summary>
    private Vec3 DriftPerSecond(in TemplateGrid grid, in Pose patchFromLidar, Timestamp time)
    {
        if (image.Sweep.DurationSeconds <= 0)
            return Vec3.Zero;
        double step = (time < image.Sweep.Middle ? 0.02 : -0.02) * image.Sweep.DurationSeconds;
        return grid.WorldFromTemplate.Inverse() * (worldFromLidar(time + step) * patchFromLidar.Inverse().Translation) / step;
    }

    private static void Smooth(ReadOnlySpan<Vector2> sums, Span<float> strip)
    {
        const float Dark = 0.02f, LeastCover = 0.3f;
        Span<float> weights = stackalloc float[strip.Length];
        Span<Vector2> blurred = stackalloc Vector2[PaddedRows];
        float total = 0;
        for (int cell = 0; cell < strip.Length;)
        {
            int first = (cell / TemplateGrid.Rows + Border) * PaddedRows;
            for (int y = 1; y < PaddedRows - 1; y++)
                blurred[y] = sums[first + y - PaddedRows] + 2 * sums[first + y] + sums[first + y + PaddedRows];
            for (int y = Border; y < Border + TemplateGrid.Rows; y++, cell++)
            {
                Vector2 sum = blurred[y - 1] + 2 * blurred[y] + blurred[y + 1];
                (strip[cell], weights[cell]) = (sum.X / sum.Y, sum.Y);
                total += sum.Y;
            }
        }
        // The logarithm turns what is left of the falloff into a slope, which matching ignores.
        for (int cell = 0; cell < strip.Length; cell++)
            strip[cell] = weights[cell] > LeastCover * total / strip.Length ? MathF.Log(strip[cell] + Dark) : float.NaN;
    }

    private readonly record struct Window(int Left, int Right, int Top, int Bottom, int Stride);
}
