using CtSlam.Geometry;
using CtSlam.Odometry;

namespace CtSlam.Verdicts;

/// <summary>The parts of a drive between its untrusted spans, and which of them loops and fixes tie together.</summary>
internal sealed class Pieces
{
    /// <summary>Fewer fixes do not show how a piece is turned.</summary>
    private const int FewestFixes = 3;

    private readonly WeakSpan[] breaks;
    private readonly int[] groups;

    /// <param name="spans">In order of time.</param>
    /// <param name="loops">The times of each loop's two passes.</param>
    /// <param name="fixTimes">Of the fixes that the trajectory meets.</param>
    public Pieces(IEnumerable<WeakSpan> spans, IEnumerable<(Timestamp From, Timestamp To)> loops, IEnumerable<Timestamp> fixTimes)
    {
        breaks = [.. spans.Where(span => !span.Trusted)];
        groups = [.. Enumerable.Range(0, breaks.Length + 1)];
        // A lift leads to a floor that may look just like the last one.
        bool CrossesRide((Timestamp From, Timestamp To) loop) =>
            breaks.Any(span => span.Cause == InertialCheck.Carried && span.Overlaps(loop.From, loop.To));
        foreach ((Timestamp from, Timestamp to) in loops.Where(loop => !CrossesRide(loop)))
            Join(PieceAt(from), PieceAt(to));
        int?[] placed = [.. fixTimes.Select(PieceAt).GroupBy(piece => piece)
            .Where(fixes => fixes.Key is not null && fixes.Count() >= FewestFixes).Select(fixes => fixes.Key)];
        foreach (int? piece in placed)
            Join(placed[0], piece);
    }

    /// <summary>Whether what follows an untrusted span is tied to what went before it.</summary>
    public bool AreTiedAcross(WeakSpan span) =>
        Array.IndexOf(breaks, span) is int before and >= 0 && groups[before] == groups[before + 1];

    private int? PieceAt(Timestamp time) =>
        breaks.Any(span => span.Start < time && time < span.End) ? null : breaks.Count(span => span.End <= time);

    private void Join(int? a, int? b)
    {
        if (a is int first && b is int second)
            groups.AsSpan().Replace(groups[second], groups[first]);
    }
}
