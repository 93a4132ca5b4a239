using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;

namespace CtSlam.Registration;

/// <summary>Deskews and places the patches of one sweep, from the lidar's poses a few milliseconds apart.</summary>
internal sealed class PatchDeskewer
{
    private const int Steps = 32;
    private readonly Step[] steps = new Step[Steps];
    private readonly float stepsPerSecond;

    public PatchDeskewer(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar)
    {
        stepsPerSecond = sweep.DurationSeconds > 0 ? (float)(Steps / sweep.DurationSeconds) : 0;
        Pose from = worldFromLidar(sweep.Start);
        for (int i = 0; i < Steps; i++)
        {
            Pose to = worldFromLidar(sweep.Start + sweep.DurationSeconds * (i + 1) / Steps);
            Rotation lidarFromWorld = from.Rotation.Inverse();
            steps[i] = new(
                from.ToSingle(), from.Translation, (lidarFromWorld * to.Rotation).Log().ToWide(),
                (lidarFromWorld * (to.Translation - from.Translation)).ToWide());
            MiddleRotation = i == Steps / 2 ? from.Rotation : MiddleRotation;
            from = to;
        }
    }

    /// <summary>The lidar's rotation at the sweep's middle.</summary>
    public Rotation MiddleRotation { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PlacedPatch Place(in Patch patch)
    {
        Place(patch, out PlacedPatch placed);
        return placed;
    }

    public void Place(ReadOnlySpan<Patch> patches, Span<PlacedPatch> placed)
    {
        for (int i = 0; i < patches.Length; i++)
            Place(patches[i], out placed[i]);
    }

    private void Place(in Patch patch, out PlacedPatch placed)
    {
        float position = patch.Mean.W * stepsPerSecond;
        int index = Math.Min(float.ConvertToIntegerNative<int>(position), Steps - 1);
        ref readonly Step step = ref steps[index];
        Vector4 turned = step.Turn.Cross(patch.Mean), moved = turned + step.Shift;
        float part = position - index;
        Vector4 ray = step.Axes.Turn(patch.Mean + part * (moved + 0.5f * part * step.Turn.Cross(turned)));
        SingleSym3 covariance = patch.Deskewed(stepsPerSecond * moved).Rotated(step.Axes);
        placed = new(ray.ToDouble() + step.Origin, covariance, patch.Count, patch.Level, ray, step.Axes.Z);
    }

    /// <summary>The pose at a step's start, and how it changes over the step, along its own axes.</summary>
    private readonly record struct Step(Matrix4x4 Axes, Vec3 Origin, Vector4 Turn, Vector4 Shift);
}
