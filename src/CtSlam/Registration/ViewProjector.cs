using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CtSlam.Registration;

/// <summary>
/// Projects points into a <see cref="DepthView"/>, a block at a time with SIMD. A view's own returns and the points that are
/// tested against it take this same way, so that what it approximates cannot set them apart.
/// </summary>
internal sealed class ViewProjector
{
    public const int BlockSize = 1024;
    private readonly float[] x = new float[BlockSize], y = new float[BlockSize], z = new float[BlockSize];
    private readonly float[] viewX = new float[BlockSize], viewY = new float[BlockSize], viewZ = new float[BlockSize];

    public int Count { get; private set; }

    /// <summary>
    /// After <see cref="Turn"/>, each point's sector; after <see cref="Project"/>, its pixel on the whole sphere.
    /// </summary>
    public int[] Places { get; } = new int[BlockSize];

    /// <summary>After <see cref="Project"/>, each point's range as a pixel would hold it, from 1 to 254.</summary>
    public int[] Levels { get; } = new int[BlockSize];

    private int Vectors => (Count + Vector<float>.Count - 1) / Vector<float>.Count;

    public void Clear() => Count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector4 point)
    {
        int i = Count++;
        (x[i], y[i], z[i]) = (point.X, point.Y, point.Z);
    }

    /// <summary>Takes the points into a view's frame and finds their sectors.</summary>
    public void Turn(in Matrix4x4 viewFromPoints)
    {
        Matrix4x4 m = viewFromPoints;
        Span<Vector<float>> xs = Lanes(x), ys = Lanes(y), zs = Lanes(z), us = Lanes(viewX), vs = Lanes(viewY), ws = Lanes(viewZ);
        Span<Vector<int>> sectors = Lanes(Places);
        for (int i = 0; i < xs.Length; i++)
        {
            us[i] = xs[i] * m.M11 + ys[i] * m.M21 + zs[i] * m.M31 + new Vector<float>(m.M41);
            vs[i] = xs[i] * m.M12 + ys[i] * m.M22 + zs[i] * m.M32 + new Vector<float>(m.M42);
            ws[i] = xs[i] * m.M13 + ys[i] * m.M23 + zs[i] * m.M33 + new Vector<float>(m.M43);
            sectors[i] = Azimuth(us[i], vs[i], DepthView.Sectors);
        }
    }

    /// <summary>Finds the turned points' pixels and ranges, each from its sector's origin.</summary>
    public void Project(ReadOnlySpan<Vector3> origins)
    {
        Span<float> u = viewX.AsSpan(0, Count), v = viewY.AsSpan(0, Count), w = viewZ.AsSpan(0, Count);
        ReadOnlySpan<int> sectors = Places.AsSpan(0, Count);
        for (int i = 0; i < u.Length; i++)
        {
            ref readonly Vector3 origin = ref origins[sectors[i]];
            u[i] -= origin.X;
            v[i] -= origin.Y;
            w[i] -= origin.Z;
        }

        Span<Vector<float>> us = Lanes(viewX), vs = Lanes(viewY), ws = Lanes(viewZ);
        Span<Vector<int>> pixels = Lanes(Places), levels = Lanes(Levels);
        for (int i = 0; i < us.Length; i++)
        {
            Vector<float> range = Vector.SquareRoot(us[i] * us[i] + vs[i] * vs[i] + ws[i] * ws[i] + new Vector<float>(1e-9f));
            Vector<int> row =
                Whole((ws[i] / range + Vector<float>.One) * (DepthView.SphereRows / 2), 0, DepthView.SphereRows - 1);
            pixels[i] = row * DepthView.Columns + Azimuth(us[i], vs[i], DepthView.Columns);
            levels[i] = Whole(Vector.SquareRoot(range) * DepthView.LevelsPerRootMetre, 1, byte.MaxValue - 1);
        }
    }

    /// <summary>Steps round a diamond in place of a circle: uneven by a factor of two, but with no arc tangent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Azimuth(Vector<float> u, Vector<float> v, int steps)
    {
        Vector<float> quarters = Vector<float>.One - u / (Vector.Abs(u) + Vector.Abs(v) + new Vector<float>(1e-9f));
        return Whole((Vector.CopySign(quarters, v) + new Vector<float>(2)) * (steps / 4), 0, steps - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Whole(Vector<float> value, int least, int most) =>
        Vector.Min(Vector.Max(Vector.ConvertToInt32Native(value), new(least)), new(most));

    private Span<Vector<T>> Lanes<T>(T[] values)
        where T : struct => MemoryMarshal.Cast<T, Vector<T>>(values.AsSpan())[..Vectors];
}
