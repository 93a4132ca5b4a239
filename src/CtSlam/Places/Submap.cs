using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Trajectories;

namespace CtSlam.Places;

/// <summary>
/// Keyframes in a row, some tens of metres of a drive: what is recognised. Its frame is level, at the middle one.
/// </summary>
/// <param name="First">The first of its drive's keyframes that it holds.</param>
/// <param name="Count">How many it holds.</param>
/// <param name="BodyFromSubmap">Turns the submap's frame, whose z points up, into the body's at the middle keyframe.</param>
/// <param name="Descriptor">What it looks like from above.</param>
internal sealed record Submap(int First, int Count, Rotation BodyFromSubmap, PlaceDescriptor Descriptor)
{
    /// <summary>A submap's length along the path, in its keyframes' cells.</summary>
    public const double LengthCells = 28;

    private const int MostKeyframes = 16, LevellingSamples = 12;

    public int Middle => First + Count / 2;

    /// <summary>
    /// Cuts a drive into submaps, levels them by gravity (the world's z) or else by the ground, and describes them.
    /// None reaches across a place where the track was lost.
    /// </summary>
    public static Submap[] Divide(
        IReadOnlyList<Keyframe> keyframes, Trajectory trajectory, bool hasGravity, RunContext context,
        params IReadOnlyList<WeakSpan> weakSpans)
    {
        Pose[] poses = [.. keyframes.Select(keyframe => trajectory.PoseAt(keyframe.Time))];
        List<(int First, int Count)> ranges = Ranges(keyframes, poses, weakSpans);
        IEnumerable<Keyframe> sample = keyframes.Where((_, i) => i % (1 + keyframes.Count / LevellingSamples) == 0);
        Vec3 upwardAxis = hasGravity
            ? default
            : Levelling.UpwardAxis(sample.Select(keyframe => keyframe.Load().Flat), [.. poses.Select(pose => pose.Rotation)]);
        Submap[] submaps = new Submap[ranges.Count];
        context.ForEach(ranges.Count, i =>
        {
            if (context.Cancellation.IsCancellationRequested)
                return;
            (int first, int count) = ranges[i];
            int middle = first + count / 2;
            Vec3 upInBody = hasGravity
                ? poses[middle].Rotation.Inverse() * Vec3.UnitZ
                : Levelling.Up(keyframes[middle].Load().Flat, upwardAxis);
            Rotation bodyFromSubmap = Rotation.Between(Vec3.UnitZ, upInBody);
            SubmapCloud cloud = SubmapCloud.Assemble(
                keyframes, first, count, trajectory, poses[middle] * new Pose(bodyFromSubmap, Vec3.Zero));
            submaps[i] = new(first, count, bodyFromSubmap, PlaceDescriptor.Of(BirdsEye.Spectrum(cloud.Obstacles, 0)));
        });
        context.Cancellation.ThrowIfCancellationRequested();
        return submaps;
    }

    private static List<(int First, int Count)> Ranges(
        IReadOnlyList<Keyframe> keyframes, Pose[] poses, IReadOnlyList<WeakSpan> weakSpans)
    {
        List<(int First, int Count)> ranges = [];
        double cells = 0;
        for (int i = 0, first = 0, pieceFirst = 0; i < keyframes.Count; i++)
        {
            bool last = i == keyframes.Count - 1
                || weakSpans.Any(span => span.Separates(keyframes[i].Time, keyframes[i + 1].Time));
            cells += last ? 0 : (poses[i + 1].Translation - poses[i].Translation).Length / keyframes[i].CellMetres;
            if (!last && cells < LengthCells && i + 1 - first < MostKeyframes)
                continue;
            // A short remainder sees too little to be recognised by itself.
            if (last && first > pieceFirst && 2 * (i + 1 - first) < ranges[^1].Count)
                ranges[^1] = (ranges[^1].First, i + 1 - ranges[^1].First);
            else
                ranges.Add((first, i + 1 - first));
            (first, cells, pieceFirst) = (i + 1, 0, last ? i + 1 : pieceFirst);
        }
        return ranges;
    }
}
