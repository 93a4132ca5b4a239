using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Ros;

/// <summary>Moves a sweep's points into another frame.</summary>
internal static class CloudMotion
{
    /// <summary>Poses are looked up so often in a sweep, and points are interpolated between them.</summary>
    private const int Intervals = 32;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Move(Sweep sweep, Pose targetFromSource)
    {
        (Vec3 toX, Vec3 toY, Vec3 toZ) = targetFromSource.Rotation.ToMatrix().Transposed();
        Vector4 byX = toX.ToWide(), byY = toY.ToWide(), byZ = toZ.ToWide(), shift = targetFromSource.Translation.ToWide();
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        for (int i = 0; i < x.Length; i++)
        {
            Vector4 moved = x[i] * byX + y[i] * byY + z[i] * byZ + shift;
            (x[i], y[i], z[i]) = (moved.X, moved.Y, moved.Z);
        }
    }

    /// <summary>Each point by the pose at its own time.</summary>
    /// <exception cref="InputException">There is no pose for some time of the sweep.</exception>
    public static void Move(Sweep sweep, Func<Timestamp, Pose?> targetFromSource)
    {
        Pose[] poses = [.. Enumerable.Range(0, Intervals + 1)
            .Select(i => targetFromSource(sweep.Start + sweep.DurationSeconds * i / Intervals) ?? throw NoTransform())];
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z, offsets = sweep.OffsetSeconds;
        for (int i = 0; i < x.Length; i++)
        {
            double place = sweep.DurationSeconds > 0 ? Intervals * offsets[i] / sweep.DurationSeconds : 0;
            int before = Math.Clamp((int)place, 0, Intervals - 1);
            Vec3 point = new(x[i], y[i], z[i]), early = poses[before] * point;
            Vec3 moved = early + (place - before) * (poses[before + 1] * point - early);
            (x[i], y[i], z[i]) = ((float)moved.X, (float)moved.Y, (float)moved.Z);
        }
    }

    public static InputException NoTransform() => new("/tf", null, "/tf has no transform for its time", "Record /tf throughout.");
}
