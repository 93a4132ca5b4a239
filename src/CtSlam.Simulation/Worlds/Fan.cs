using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Geometry;

namespace CtSlam.Simulation.Worlds;

/// <summary>
/// The beams of one lidar column. They share an origin and a half plane, so a solid is culled once for all of them and
/// those that remain are cut with several beams an instruction.
/// </summary>
internal sealed class Fan
{
    private readonly Vector<double>[] cosines, sines, ranges;
    private readonly double maxRangeMetres;
    private readonly int beams;
    private Vec3 origin, forward, up, across;

    public Fan(IReadOnlyList<double> elevationsRadians, double maxRangeMetres)
    {
        int vectors = (elevationsRadians.Count + Vector<double>.Count - 1) / Vector<double>.Count;
        (cosines, sines, ranges) = (new Vector<double>[vectors], new Vector<double>[vectors], new Vector<double>[vectors]);
        for (int beam = 0; beam < elevationsRadians.Count; beam++)
            (Scalars(sines)[beam], Scalars(cosines)[beam]) = Math.SinCos(elevationsRadians[beam]);
        (this.maxRangeMetres, beams) = (maxRangeMetres, elevationsRadians.Count);
    }

    /// <summary>Picks how deep each beam gets into foliage.</summary>
    public Noise LeafNoise { get; set; } = new();

    public ReadOnlySpan<double> Cosines => Scalars(cosines);

    public ReadOnlySpan<double> Sines => Scalars(sines);

    /// <summary>Each beam's nearest hit so far; infinite where it has none.</summary>
    public ReadOnlySpan<double> Ranges => Scalars(ranges);

    /// <summary>Forgets all hits, and points the fan along a frame's x axis with its beams spread towards z.</summary>
    public void Aim(in Pose worldFromColumn)
    {
        origin = worldFromColumn.Translation;
        (forward, across, up) = worldFromColumn.Rotation.ToMatrix().Transposed();
        Scalars(ranges).Fill(double.PositiveInfinity);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Touches(in Bounds bounds)
    {
        Vec3 offset = bounds.Centre - origin;
        return Math.Abs(offset.Dot(across)) <= bounds.ReachAlong(across)
            && Math.Abs(offset.Dot(forward) - maxRangeMetres / 2) <= bounds.ReachAlong(forward) + maxRangeMetres / 2;
    }

    /// <summary>Shortens the beams that hit a solid.</summary>
    public void Cut(in Solid solid)
    {
        if (solid.Shape == Shape.Foliage)
        {
            CutFoliage(solid);
            return;
        }
        Rotation solidFromWorld = solid.WorldFromSolid.Rotation.Inverse();
        Vec3 start = solidFromWorld * (origin - solid.WorldFromSolid.Translation);
        Vec3 level = solidFromWorld * forward, rising = solidFromWorld * up;
        for (int i = 0; i < ranges.Length; i++)
        {
            Vector<double> x = level.X * cosines[i] + rising.X * sines[i], y = level.Y * cosines[i] + rising.Y * sines[i];
            Vector<double> z = level.Z * cosines[i] + rising.Z * sines[i];
            ranges[i] = solid.Shape == Shape.Box
                ? CutBox(ranges[i], start, x, y, z, solid.HalfSize)
                : CutRound(ranges[i], start, x, y, z, solid);
        }
    }

    /// <summary>Shortens the beams that meet the ground.</summary>
    public void Cut(Hills hills)
    {
        Span<double> nearest = Scalars(ranges);
        for (int beam = 0; beam < beams; beam++)
        {
            double limit = Math.Min(nearest[beam], maxRangeMetres);
            nearest[beam] = Math.Min(nearest[beam], hills.RangeAlong(origin, Cosines[beam] * forward + Sines[beam] * up, limit));
        }
    }

    /// <summary>Leaves are spread evenly, so the depth at which a beam meets one is exponential.</summary>
    private void CutFoliage(in Solid solid)
    {
        Vec3 centre = solid.WorldFromSolid.Translation - origin;
        double ahead = centre.Dot(forward), above = centre.Dot(up);
        double outside = centre.Dot(centre) - solid.HalfSize.X * solid.HalfSize.X;
        Span<double> nearest = Scalars(ranges), cosine = Scalars(cosines), sine = Scalars(sines);
        for (int beam = 0; beam < beams; beam++)
        {
            double middle = ahead * cosine[beam] + above * sine[beam];
            if (middle * middle <= outside)
                continue;
            double halfChord = Math.Sqrt(middle * middle - outside);
            double hit = Math.Max(0, middle - halfChord) - solid.FreePathMetres * Math.Log(1 - LeafNoise.Between(0, 1));
            if (hit < middle + halfChord && hit < nearest[beam])
                nearest[beam] = hit;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> CutBox(
        Vector<double> range, Vec3 start, Vector<double> x, Vector<double> y, Vector<double> z, Vec3 half)
    {
        Vector<double> enter = new(double.NegativeInfinity), leave = new(double.PositiveInfinity);
        ClipToSlab(start.X, x, half.X, ref enter, ref leave);
        ClipToSlab(start.Y, y, half.Y, ref enter, ref leave);
        ClipToSlab(start.Z, z, half.Z, ref enter, ref leave);
        return Nearer(range, enter, Vector.LessThanOrEqual(enter, leave));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ClipToSlab(
        double start, Vector<double> direction, double half, ref Vector<double> enter, ref Vector<double> leave)
    {
        Vector<double> inverse = Vector<double>.One / direction, low = (-half - start) * inverse, high = (half - start) * inverse;
        enter = Vector.MaxNative(enter, Vector.MinNative(low, high));
        leave = Vector.MinNative(leave, Vector.MaxNative(low, high));
    }

    /// <summary>A tube is a ball whose z does not count. A miss makes the root NaN, which no comparison accepts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> CutRound(
        Vector<double> range, Vec3 start, Vector<double> x, Vector<double> y, Vector<double> z, in Solid solid)
    {
        double depth = solid.Shape == Shape.Ball ? 1 : 0;
        Vector<double> a = x * x + y * y + depth * z * z, b = start.X * x + start.Y * y + depth * start.Z * z;
        double c = start.X * start.X + start.Y * start.Y + depth * start.Z * start.Z - solid.HalfSize.X * solid.HalfSize.X;
        Vector<double> root = Vector.SquareRoot(b * b - c * a), inverse = Vector<double>.One / a;
        Vector<double> near = (-b - root) * inverse, far = (root - b) * inverse, height = new(start.Z);
        Vector<double> limit = new(solid.HalfSize.Z);
        range = Nearer(range, near, Vector.LessThanOrEqual(Vector.Abs(height + near * z), limit));
        return Nearer(range, far, Vector.LessThanOrEqual(Vector.Abs(height + far * z), limit));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Nearer(Vector<double> range, Vector<double> hit, Vector<long> valid) =>
        Vector.ConditionalSelect(valid & Vector.GreaterThan(hit, Vector<double>.Zero) & Vector.LessThan(hit, range), hit, range);

    private static Span<double> Scalars(Vector<double>[] vectors) => MemoryMarshal.Cast<Vector<double>, double>(vectors.AsSpan());
}
