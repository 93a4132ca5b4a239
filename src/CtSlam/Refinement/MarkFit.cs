namespace CtSlam.Refinement;

/// <summary>
/// Fits a drive to precise points that lie far apart. No neighbour can outvote such a point, and the drive can be bent to meet
/// any. So a blunder shows only in the strain: without that one point, all the others are met with far less.
/// </summary>
/// <param name="graph">With the drive laid roughly on the points.</param>
/// <param name="terms">In order of time, and in the graph.</param>
/// <param name="sigmas">Of each, in metres.</param>
internal sealed class MarkFit(PoseGraph graph, FixTerm[] terms, double[] sigmas)
{
    private const int FewestKept = 4, MostBlunders = 6, MostSuspects = 4, RigidUnknowns = 6;

    /// <summary>The log-likelihood ratio of a blunder. A sound point reaches it about once in a thousand.</summary>
    private const double Evidence = 9;

    /// <summary>A sigma that only keeps the drive from floating: in metres, and as a multiple of the miss.</summary>
    private const double Slack = 30;

    /// <summary>Leaves the graph solved, with no weight on the blunders.</summary>
    public void Solve()
    {
        double[] rigidMisses = Array.ConvertAll(terms, term => term.Error(graph).Length);
        for (int i = 0; i < terms.Length; i++)
            terms[i].Weight = Math.Pow(Slack * (1 + rigidMisses[i]), -2);
        graph.Solve();
        (double relaxed, Action restore) = (graph.Cost(), graph.Snapshot());
        double Strain(List<int> without)
        {
            restore();
            for (int i = 0; i < terms.Length; i++)
                terms[i].Weight = without.Contains(i) ? 0 : 1 / (sigmas[i] * sigmas[i]);
            graph.Solve();
            return graph.Cost() - relaxed;
        }

        // Two blunders hide each other, so the search goes on past a point that does not stand out by itself.
        List<int> suspects = [];
        int blunders = 0, most = Math.Min(MostBlunders, Math.Min(terms.Length / 3, terms.Length - FewestKept));
        for (double strain = Strain(suspects); suspects.Count < most && strain > 2 * Evidence;)
        {
            (int worst, double rest) =
                Candidates(suspects, rigidMisses).Select(i => (i, Strain([.. suspects, i]))).MinBy(trial => trial.Item2);
            suspects.Add(worst);
            int freedom = 3 * (terms.Length - suspects.Count) - RigidUnknowns;
            // The rest show how much the drive drifts, but it is not taken to be better than usual.
            if (freedom / 2.0 * Math.Log(1 + (strain - rest) / Math.Max(rest, freedom)) > Evidence)
                blunders = suspects.Count;
            strain = Strain(suspects);
        }
        if (blunders < suspects.Count)
            Strain(suspects[..blunders]);
    }

    /// <summary>Those that pull hardest, the ends, to which the drive gives way easily, and the farthest off.</summary>
    private int[] Candidates(List<int> without, double[] rigidMisses)
    {
        int[] rest = [.. Enumerable.Range(0, terms.Length).Except(without)];
        IEnumerable<int> pulling = rest.OrderByDescending(i => terms[i].Error(graph).Length * terms[i].Weight).Take(MostSuspects);
        return [.. pulling.Union([rest[0], rest[^1], rest.MaxBy(i => rigidMisses[i])])];
    }
}
