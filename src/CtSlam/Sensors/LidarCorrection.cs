using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CtSlam.Sensors;

/// <summary>What is added to a lidar's returns.</summary>
/// <param name="Common">In radians, the weights of the terms that all beams share; see <see cref="Shapes"/>.</param>
/// <param name="Beams">For each ring an elevation and an azimuth in radians, and a range in metres. Empty without rings.</param>
internal sealed record LidarCorrection(float[] Common, Vector3[] Beams)
{
    public const int ElevationAt = 0, TwistAt = 1, WavesAt = 2, CommonSize = 6;

    public static LidarCorrection None { get; } = new(new float[CommonSize], []);

    public bool ChangesNothing =>
        Array.TrueForAll(Common, weight => weight == 0) && Array.TrueForAll(Beams, beam => beam == default);

    /// <summary>A return's corrected place. A negative ring is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3 Apply(Vector3 point, int ring)
    {
        Shapes shapes = new(point);
        Vector3 own = (uint)ring < (uint)Beams.Length ? Beams[ring] : default;
        float azimuth = own.Y + Common[TwistAt] * shapes.ByRange.Z + Vector4.Dot(shapes.Waves, new(Common.AsSpan(WavesAt)));
        return point + ((own.X + Common[ElevationAt]) * shapes.ByElevation + azimuth * shapes.ByAzimuth + own.Z * shapes.ByRange);
    }

    public void Apply(Sweep sweep)
    {
        if (ChangesNothing)
            return;
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        ReadOnlySpan<ushort> rings = sweep.Ring;
        for (int i = 0; i < x.Length; i++)
        {
            Vector3 point = Apply(new(x[i], y[i], z[i]), rings.IsEmpty ? -1 : rings[i]);
            (x[i], y[i], z[i]) = (point.X, point.Y, point.Z);
        }
    }

    /// <summary>
    /// How a return moves with its elevation, azimuth and range. The common terms are an elevation; a twist, which is an azimuth
    /// that grows with the sine of the elevation; and four waves of azimuth.
    /// </summary>
    [StructLayout(LayoutKind.Auto)]
    internal readonly struct Shapes
    {
        public readonly Vector3 ByElevation, ByAzimuth, ByRange;

        /// <summary>cos a, sin a, cos 2a and sin 2a, of the azimuth a.</summary>
        public readonly Vector4 Waves;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Shapes(Vector3 point)
        {
            float levelSquared = point.X * point.X + point.Y * point.Y + 1e-12f, level = MathF.Sqrt(levelSquared);
            float cos = point.X / level, sin = point.Y / level;
            ByElevation = new(-point.Z * cos, -point.Z * sin, level);
            ByAzimuth = new(-point.Y, point.X, 0);
            ByRange = point / MathF.Sqrt(levelSquared + point.Z * point.Z);
            Waves = new(cos, sin, cos * cos - sin * sin, 2 * sin * cos);
        }
    }
}
