using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;

namespace CtSlam.Sensors;

/// <summary>
/// Deskews: places each point of a sweep by the lidar's pose at its own firing time. The motion is tabulated finely and
/// interpolated, so points may come in any order. It works in single precision: choose a target frame near the lidar.
/// </summary>
internal sealed class SweepMotion
{
    // Turning at 10 rad/s, a chord this short misplaces a point 50 m away by under 0.2 mm.
    private const double StepSeconds = 0.0005;
    private const int MostSteps = 8192;
    private readonly Matrix4x4[] poses;
    private readonly float stepsPerSecond;

    public SweepMotion(Sweep sweep, Func<Timestamp, Pose> targetFromLidar)
        : this(sweep.Start, sweep.DurationSeconds, targetFromLidar)
    {
    }

    public SweepMotion(Timestamp start, double durationSeconds, Func<Timestamp, Pose> targetFromLidar)
    {
        int steps = (int)Math.Min(MostSteps, Math.Ceiling(durationSeconds / StepSeconds));
        stepsPerSecond = steps == 0 ? 0 : (float)(steps / durationSeconds);
        poses = new Matrix4x4[steps + 2];
        for (int i = 0; i <= steps; i++)
            poses[i] = targetFromLidar(start + durationSeconds * ((double)i / Math.Max(1, steps))).ToSingle();
        poses[^1] = poses[^2];
    }

    /// <summary>A point in the target frame. Its fourth coordinate is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 Place(float x, float y, float z, float offsetSeconds)
    {
        float position = offsetSeconds * stepsPerSecond;
        int step = (int)Math.Min((uint)float.ConvertToIntegerNative<int>(position), (uint)poses.Length - 2);
        Vector4 before = Apply(poses[step], x, y, z), after = Apply(poses[step + 1], x, y, z);
        return before + (position - step) * (after - before);
    }

    /// <summary>Every point of the sweep in the target frame, in input order.</summary>
    public void Place(Sweep sweep, Span<Vector3> placed)
    {
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z, offsets = sweep.OffsetSeconds;
        for (int i = 0; i < x.Length; i++)
            placed[i] = Place(x[i], y[i], z[i], offsets[i]).AsVector3();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector4 Apply(in Matrix4x4 m, float x, float y, float z) => x * m.X + y * m.Y + (z * m.Z + m.W);
}
