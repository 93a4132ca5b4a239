using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Registration;

/// <summary>
/// Makes a sweep's <see cref="DepthView"/>. A pixel gets the shortest of the rays that surround it, so space counts as empty only
/// if rays passed on every side. That spares poles, edges, and ground seen at a grazing angle, however far apart the beams are.
/// </summary>
internal static class DepthViewBuilder
{
    private const int Columns = DepthView.Columns;
    private const byte NoReturn = byte.MaxValue;

    /// <summary>A thin sweep's columns are widened until they hold so many returns, lest things slip between them.</summary>
    private const int FewestInColumn = 40, WidestColumns = 21;

    /// <summary>So near, a dark roof would not pass for sky.</summary>
    private const float SureSkyMetres = 15.2f;

    /// <summary>The view of a sweep that has at least one point. The caller disposes of it.</summary>
    /// <param name="sweep">Not kept.</param>
    /// <param name="worldFromLidar">Its motion.</param>
    /// <param name="skyMetres">How far a ray with no return is taken to have passed, at least.</param>
    public static DepthView Build(Sweep sweep, Func<Timestamp, Pose> worldFromLidar, float skyMetres = SureSkyMetres)
    {
        Pose worldFromView = worldFromLidar(sweep.Middle), viewFromWorld = worldFromView.Inverse();
        SweepMotion motion = new(sweep, time => viewFromWorld * worldFromLidar(time));
        Vector3[] origins = SectorOrigins(sweep, motion);
        byte[] rented = ArrayPool<byte>.Shared.Rent(DepthView.SphereRows * Columns);
        Span<byte> sphere = rented.AsSpan(0, DepthView.SphereRows * Columns);
        DrawReturns(sweep, motion, origins, sphere);

        int firstRow = sphere.IndexOfAnyExcept(NoReturn) / Columns;
        int rows = sphere.LastIndexOfAnyExcept(NoReturn) / Columns + 1 - firstRow;
        Span<byte> returns = sphere.Slice(firstRow * Columns, rows * Columns);
        DepthView view = new(worldFromView, sweep.Middle.Seconds, firstRow, rows);
        origins.CopyTo(view.Origins);
        (int columns, double middleColumn) = OccupiedColumns(returns);
        for (int width = 1; width == 1 || (width < WidestColumns && sweep.Count * width < FewestInColumn * columns); width += 2)
            Widen(returns);
        int tiltRows = TiltRows(sweep, motion);
        int SkyRows(int column) => Math.Min(rows, TopRow(column - middleColumn, columns) - firstRow) - tiltRows;
        Enclose(returns, SkyRows, (byte)(MathF.Sqrt(skyMetres) * DepthView.LevelsPerRootMetre), view.Pixels);
        ArrayPool<byte>.Shared.Return(rented);
        return view;
    }

    private static Vector3[] SectorOrigins(Sweep sweep, SweepMotion motion)
    {
        const int Stride = 13;
        Vector4[] sums = new Vector4[DepthView.Sectors];
        ViewProjector projector = new();
        for (int first = 0; first < sweep.Count; first += Stride * ViewProjector.BlockSize)
        {
            Load(projector, sweep, motion, first, Stride);
            for (int i = 0; i < projector.Count; i++)
                sums[projector.Places[i]] += motion.Place(0, 0, 0, sweep.OffsetSeconds[first + Stride * i]);
        }
        return Array.ConvertAll(sums, sum => sum.AsVector3() / Math.Max(1, sum.W));
    }

    private static void DrawReturns(Sweep sweep, SweepMotion motion, Vector3[] origins, Span<byte> sphere)
    {
        sphere.Fill(NoReturn);
        ViewProjector projector = new();
        for (int first = 0; first < sweep.Count; first += ViewProjector.BlockSize)
        {
            Load(projector, sweep, motion, first, 1);
            projector.Project(origins);
            ReadOnlySpan<int> pixels = projector.Places.AsSpan(0, projector.Count), levels = projector.Levels;
            for (int i = 0; i < pixels.Length; i++)
            {
                int nearer = levels[i] - sphere[pixels[i]];
                sphere[pixels[i]] += (byte)(nearer & (nearer >> 31));
            }
        }
    }

    private static void Load(ViewProjector projector, Sweep sweep, SweepMotion motion, int first, int stride)
    {
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z, offsets = sweep.OffsetSeconds;
        projector.Clear();
        for (int i = first; i < x.Length && projector.Count < ViewProjector.BlockSize; i += stride)
            projector.Add(motion.Place(x[i], y[i], z[i], offsets[i]));
        projector.Turn(Matrix4x4.Identity);
    }

    /// <summary>By how many rows the field of view's edge wanders as the lidar tilts within the sweep.</summary>
    private static int TiltRows(Sweep sweep, SweepMotion motion)
    {
        Vector4 UpAt(float offset) => motion.Place(0, 0, 1, offset) - motion.Place(0, 0, 0, offset);
        return (int)Math.Ceiling(Vector4.Distance(UpAt(0), UpAt((float)sweep.DurationSeconds)) * (DepthView.SphereRows / 2));
    }

    /// <summary>How far no return counts as empty space: close by, and up to three quarters of the way to the skyline.</summary>
    private static Vector<byte> SkyOver(Vector<byte> skyline, byte least) => Vector.Max(new(least), skyline - (skyline >>> 3));

    /// <summary>
    /// How far up the lidar surely looked, so far from its view's middle. One that is not all round may be a cone.
    /// </summary>
    private static int TopRow(double columnsAside, int columnsInView)
    {
        const double Margin = 0.9;
        if (2 * columnsInView > Columns)
            return DepthView.SphereRows;
        double cosine = Math.Cos(Margin * Math.PI * columnsInView / Columns) / Math.Cos(Math.Tau * columnsAside / Columns);
        return cosine is > 0 and < 1 ? (int)((1 + Math.Sqrt(1 - cosine * cosine)) * (DepthView.SphereRows / 2)) : 0;
    }

    /// <summary>How many columns lie in the view, to the nearest of <see cref="DepthView.Sectors"/>, and their middle.</summary>
    private static (int Count, double Middle) OccupiedColumns(ReadOnlySpan<byte> returns)
    {
        const int Width = Columns / DepthView.Sectors;
        (int occupied, Complex towards) = (0, Complex.Zero);
        for (int column = 0; column < Columns; column += Width)
        {
            int at = column;
            while (at < returns.Length && !returns.Slice(at, Width).ContainsAnyExcept(NoReturn))
                at += Columns;
            if (at < returns.Length)
                (occupied, towards) = (occupied + Width, towards + Complex.FromPolarCoordinates(1, Math.Tau * column / Columns));
        }
        return (occupied, towards.Phase / Math.Tau * Columns + Width / 2);
    }

    /// <summary>Gives each pixel the nearest of its own return and those to its left and right.</summary>
    private static void Widen(Span<byte> returns)
    {
        Span<byte> wrapped = stackalloc byte[Columns + 2];
        for (int start = 0; start < returns.Length; start += Columns)
        {
            Span<byte> row = returns.Slice(start, Columns);
            row.CopyTo(wrapped[1..]);
            (wrapped[0], wrapped[^1]) = (row[^1], row[0]);
            for (int c = 0; c < Columns; c += Vector<byte>.Count)
                Vector.Min(Vector.Min(new Vector<byte>(wrapped[c..]), new(wrapped[(c + 2)..])), new(row[c..])).CopyTo(row[c..]);
        }
    }

    /// <summary>
    /// Gives each pixel the nearest of its own return and the next ones above and below. Under a column's lowest return nothing
    /// is known. Over its highest is the sky, as far up as the lidar surely looked.
    /// </summary>
    private static void Enclose(ReadOnlySpan<byte> returns, Func<int, int> skyRowsAt, byte skyLevel, Span<byte> pixels)
    {
        ReadOnlySpan<Vector<byte>> own = MemoryMarshal.Cast<byte, Vector<byte>>(returns);
        Span<Vector<byte>> enclosed = MemoryMarshal.Cast<byte, Vector<byte>>(pixels);
        Vector<byte> none = new(NoReturn), unknown = new(DepthView.Unknown);
        int stride = Columns / Vector<byte>.Count;
        Span<byte> tops = stackalloc byte[Vector<byte>.Count];
        for (int column = 0; column < stride; column++)
        {
            // In pairs of rows, to fit a byte.
            for (int lane = 0; lane < tops.Length; lane++)
                tops[lane] = (byte)Math.Max(0, (skyRowsAt(column * tops.Length + lane) - 1) / 2);
            Vector<byte> below = unknown, above = unknown;
            for (int i = column; i < own.Length; i += stride)
            {
                enclosed[i] = Vector.Min(own[i], below);
                below = Vector.ConditionalSelect(Vector.Equals(own[i], none), below, own[i]);
            }
            for (int i = own.Length - stride + column; i >= 0; i -= stride)
            {
                Vector<byte> looked = Vector.LessThan(new((byte)(i / stride / 2)), new Vector<byte>(tops));
                Vector<byte> sky = Vector.ConditionalSelect(looked, SkyOver(enclosed[i], skyLevel), unknown);
                enclosed[i] = Vector.Min(enclosed[i], Vector.ConditionalSelect(Vector.Equals(above, unknown), sky, above));
                above = Vector.ConditionalSelect(Vector.Equals(own[i], none), above, own[i]);
            }
        }
    }
}
