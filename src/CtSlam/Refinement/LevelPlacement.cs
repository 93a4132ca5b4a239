using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>The heading and shift that lay one level path on another, whatever almost half of the points say.</summary>
internal static class LevelPlacement
{
    private const int Trials = 48;

    /// <summary>Least median of squares over pairs of points far apart in the list. Takes at least two.</summary>
    public static Pose Find(Vec3[] from, Vec3[] to) => Enumerable.Range(0, Trials)
        .Select(trial => (First: (int)((long)trial * from.Length / Trials), Stride: Math.Max(1, from.Length / (2 + trial % 3))))
        .Select(pair => Through(from, to, pair.First, (pair.First + pair.Stride) % from.Length))
        .MinBy(move => Median.Of(from.Select((point, i) => (move * point - to[i]).LengthSquared)));

    private static Pose Through(Vec3[] from, Vec3[] to, int a, int b)
    {
        Vec3 before = from[b] - from[a], after = to[b] - to[a];
        Rotation turn = Rotation.Exp((Math.Atan2(after.Y, after.X) - Math.Atan2(before.Y, before.X)) * Vec3.UnitZ);
        return new(turn, (to[a] + to[b] - turn * (from[a] + from[b])) / 2);
    }
}
