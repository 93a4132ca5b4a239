using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Formats.Ros;

/// <summary>A frame's pose in its parent, at rising times; at one time only if it is static.</summary>
internal sealed record TfLink(string Parent, string Child, Timestamp[] Times, Pose[] ParentFromChild)
{
    /// <summary>Transforms are published many times a second. Across a longer silence, a moving link is unknown.</summary>
    private const double LongestSilenceSeconds = 0.6;

    /// <summary>Whether it changes by more than a calibration that is republished with jitter does.</summary>
    public bool Moves { get; } = ParentFromChild.Select(pose => pose.Minus(ParentFromChild[0]))
        .Any(change => change.Angular.Length > 0.01 || change.Linear.Length > 0.02);

    public bool IsPublishedOften => Median.Lower(Times.Zip(Times.Skip(1), (a, b) => b - a)) <= LongestSilenceSeconds / 2;

    public Pose? At(Timestamp time)
    {
        if (!Moves)
            return ParentFromChild[0];
        int found = Array.BinarySearch(Times, time), next = Math.Clamp(found < 0 ? ~found : found, 1, Times.Length - 1);
        (double since, double until) = (time - Times[next - 1], Times[next] - time);
        return Math.Min(Math.Abs(since), Math.Abs(until)) > LongestSilenceSeconds / 2
            ? null
            : ParentFromChild[next - 1].Towards(ParentFromChild[next], Math.Clamp(since / (since + until), 0, 1));
    }
}

/// <summary>The links from two frames, a and b, up to the nearest frame that both descend from.</summary>
internal sealed record TfChain(IReadOnlyList<TfLink> AboveA, IReadOnlyList<TfLink> AboveB)
{
    public IEnumerable<TfLink> Moving => AboveA.Concat(AboveB).Where(link => link.Moves);

    /// <summary>The pose of b in a; null where /tf does not give it.</summary>
    public Pose? At(Timestamp time) => Compose(AboveA, time)?.Inverse() * Compose(AboveB, time);

    private static Pose? Compose(IReadOnlyList<TfLink> links, Timestamp time) =>
        links.Aggregate((Pose?)Pose.Identity, (below, link) => link.At(time) * below);
}
