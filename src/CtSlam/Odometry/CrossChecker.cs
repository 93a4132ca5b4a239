using CtSlam.Geometry;

namespace CtSlam.Odometry;

/// <summary>
/// Checks each witness of a pass against the one before it. At a walk that is too short a way to show a wrong speed, so every
/// few are also checked against each other.
/// </summary>
internal sealed class CrossChecker
{
    private const int WideStride = 4;
    private const double WidestMetres = 6;

    private readonly List<CrossCheck> near = [], wide = [];
    private readonly List<(Witness Witness, Pose WorldFromLidar)> recent = [];

    /// <summary>Of neighbouring witnesses, in order of time.</summary>
    public IReadOnlyList<CrossCheck> Checks => near;

    /// <summary>Takes over the sweep's witness, if it has one.</summary>
    public void Add(SolvedSweep solved)
    {
        if (solved.Tracked.Witness is not Witness witness)
            return;
        Pose worldFromLidar = solved.Placed.WorldFromBody(witness.Time);
        Pose From(Index earlier) => recent[earlier].WorldFromLidar.Inverse() * worldFromLidar;
        if (recent.Count > 0)
        {
            CrossCheck check = CrossCheck.Of(recent[^1].Witness, witness, From(^1));
            near.Add(near is [.., CrossCheck previous] && previous.To == check.From ? check.After(previous) : check);
        }
        if (recent.Count == WideStride)
        {
            if (From(0).Translation.Length < WidestMetres)
                wide.Add(CrossCheck.Of(recent[0].Witness, witness, From(0)));
            Forget();
        }
        recent.Add((witness, worldFromLidar));
    }

    /// <summary>Lets go of the witnesses so far, for the next one lies in another world.</summary>
    public void Forget()
    {
        recent.ForEach(one => one.Witness.Dispose());
        recent.Clear();
    }

    /// <summary>Some spans, and those that the checks refute where none is untrusted yet; in order of time.</summary>
    public IReadOnlyList<WeakSpan> WithRefuted(IEnumerable<WeakSpan> known)
    {
        // After a gap nothing says that the track is right, so a rival need only fit as well.
        bool IsRivalled(WeakSpan gap) => near.Exists(check => gap.Overlaps(check.From, check.To) && check.HasEqualRival());
        List<WeakSpan> spans = [.. known.Select(span => span.Cause == Tracker.FoundAgain && IsRivalled(span)
            ? span with { Cause = Tracker.NotFoundAgain, Trusted = false }
            : span)];
        foreach (List<CrossCheck> checks in (List<CrossCheck>[])[near, wide])
        {
            List<WeakSpan> untrusted = spans.FindAll(span => !span.Trusted);
            List<CrossCheck> open = checks.FindAll(check => !untrusted.Exists(span => span.Overlaps(check.From, check.To)));
            spans.AddRange(CrossCheck.Refuted(open).Select(CrossCheck.SpanOf));
        }
        return [.. spans.OrderBy(span => span.Start)];
    }
}
