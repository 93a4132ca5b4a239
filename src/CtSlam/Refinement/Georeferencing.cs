using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>
/// Lays a drive on its GNSS fixes. It stays as stiff as the lidar says, and is loosened only while the fixes disagree with it
/// by more than their own noise: so poor fixes place a map without bending it, and good ones take its drift out.
/// </summary>
internal sealed class Georeferencing
{
    public const int FewestFixes = 3;

    /// <summary>The median length of a standard normal vector in three dimensions.</summary>
    private const double MedianLength = 1.538;

    private const double Tolerated = 1.1, JumpSigmas = 4.5, LeastSigmaMetres = 0.01, GroundTiltRadians = 0.03;
    private const double Loosening = 0.1, LeastGain = 2, LeastGainPerFix = 0.03, HeldTiltRadians = 1e-5;
    private const int MostLoosenings = 4;

    /// <summary>Fixes closer in time than this share their errors, and count as one.</summary>
    private const double IndependentSeconds = 1;

    /// <summary>Fixes so few, so far apart and so precise are like surveyed marks: their scatter is the drive's drift.</summary>
    private const double MostMarks = 40, LeastMarkSeconds = 3, WorstMarkMetres = 0.1;

    private readonly PoseGraph graph;
    private readonly PositionFix[] fixes;
    private readonly FixTerm[] terms;
    private double[] stated = [], sigmas = [];

    private Georeferencing(PoseGraph graph, OdometryChain chain, PositionFix[] fixes, Vec3 antennaInBody)
    {
        (this.graph, this.fixes) = (graph, fixes);
        // With no height at all, one fix keeps the drive from floating.
        PositionFix? anchor = Array.Exists(fixes, fix => fix.HasHeight) ? null : fixes[fixes.Length / 2];
        terms = Array.ConvertAll(fixes, fix =>
        {
            int nearest = chain.NearestTo(fix.Time);
            Vec3 inNode = chain.NodeFromBody(nearest, fix.Time) * (fix.MarkInBody ?? antennaInBody);
            return new FixTerm(chain.NodeOf(nearest), inNode, fix.Position)
            {
                Shape = fix.SigmaShape ?? new(1, 1, 1),
                HasHeight = fix.HasHeight || fix == anchor,
            };
        });
    }

    public static GnssFit? Run(
        PoseGraph graph, OdometryChain chain, InertialChain? inertial, IReadOnlyList<PositionFix> fixes, Vec3 antennaInBody,
        double unstatedSigmaMetres, bool isPlaced = false)
    {
        PositionFix[] within =
            [.. fixes.Where(fix => chain.Drive.Trajectory.Covers(fix.Time) && fix.Position.IsFinite).OrderBy(fix => fix.Time)];
        if (within.Length < (isPlaced ? 1 : FewestFixes))
            return null;
        Georeferencing fit = new(graph, chain, within, antennaInBody);
        if (!isPlaced)
            fit.Place(chain, inertial);
        fit.sigmas = fit.stated = [.. within.Select(fix =>
            Math.Max(fix.MarkInBody is null ? LeastSigmaMetres : 0.001, fix.SigmaMetres ?? unstatedSigmaMetres))];
        graph.Terms.AddRange(fit.terms);
        if (fit.AreMarks())
        {
            fit.MeetMarks();
        }
        else
        {
            fit.RaiseSigmasToScatter();
            fit.Solve();
            fit.LoosenWhileItHelps();
        }
        return fit.Describe(chain) with { Fixes = [.. fit.Weighted(antennaInBody)] };
    }

    /// <summary>Levels the drive, lays it rigidly on the fixes and frees it.</summary>
    private void Place(OdometryChain chain, InertialChain? inertial)
    {
        Vec3 up = inertial?.Up ?? chain.Drive.Up;
        Pose level = new(Rotation.Between(up, Vec3.UnitZ), Vec3.Zero);
        Vec3[] path = [.. terms.Select(term => level * term.Predicted(graph))];
        double rise =
            Median.Of(terms.Zip(path).Where(pair => pair.First.HasHeight).Select(pair => pair.First.Measured.Z - pair.Second.Z));
        Vec3[] measured =
            [.. terms.Zip(path, (term, at) => term.HasHeight ? term.Measured : term.Measured with { Z = at.Z + rise })];
        Pose enuFromWorld = LevelPlacement.Find(path, measured) * level;
        int middle = chain.NodeOf(chain.Times.Length / 2);
        // On the ground plan alone, a tilt would pass for a small error of scale.
        double tiltRadians = Array.Exists(fixes, fix => fix.HasHeight) ? GroundTiltRadians : HeldTiltRadians;
        graph.Terms.Add(new UprightTerm(middle, graph.PoseOf(middle).Rotation.Inverse() * up, tiltRadians));
        graph.MovePoses(enuFromWorld);
        graph.SetConstant(chain.NodeOf(0), false);
        inertial?.Turn(enuFromWorld.Rotation);
        inertial?.KeepLevel();
    }

    private bool AreMarks() =>
        fixes[0].MarkInBody is not null || (fixes.Length <= MostMarks && Median.Of(stated) <= WorstMarkMetres
            && Median.Of(fixes.Zip(fixes.Skip(1), (a, b) => b.Time - a.Time)) >= LeastMarkSeconds);

    /// <summary>With the blunders out, all that is left over is drift.</summary>
    private void MeetMarks()
    {
        new MarkFit(graph, terms, sigmas).Solve();
        int[] used = [.. Enumerable.Range(0, terms.Length).Where(i => terms[i].Weight > 0)];
        for (int step = 0; step < MostLoosenings && Math.Sqrt(used.Average(i => Sigmas(i) * Sigmas(i)) / 3) > Tolerated; step++)
        {
            Loosen(Loosening);
            graph.Solve();
        }
    }

    /// <summary>
    /// No fix is taken to be better than the scatter from one to the next shows, which the drive's drift hardly enters.
    /// </summary>
    private void RaiseSigmasToScatter()
    {
        double scatter = Median.Of(Enumerable.Range(1, terms.Length - 2)
            .Select(i => (Even(i - 1) - 2 * Even(i) + Even(i + 1)).Length / (Math.Sqrt(6) * stated[i])));
        sigmas = Array.ConvertAll(stated, sigma => sigma * Math.Max(1, scatter / MedianLength));
    }

    /// <summary>
    /// Reweighted least squares under a kernel that narrows with the misfit, and last a plain fit to all but the jumps.
    /// </summary>
    private void Solve()
    {
        for (int round = 0; round < 5; round++)
        {
            double width = JumpSigmas * Math.Max(1, Misfit());
            for (int i = 0; i < terms.Length; i++)
            {
                double off = Sigmas(i) / width, belief = round < 3 ? Cauchy.Weight(off * off) : off <= 1 ? 1 : 0;
                terms[i].Weight = belief * Share(i) / (sigmas[i] * sigmas[i]);
            }
            graph.Solve(maxIterations: round < 4 ? 1 : 5, toleranceMetres: 0.01);
        }
    }

    /// <summary>Drift gives way to a looser drive and jumps do not, so a step that gains little is taken back.</summary>
    private void LoosenWhileItHelps()
    {
        for (int step = 0; step < MostLoosenings && RmsMisfit() > Tolerated; step++)
        {
            double before = CauchyCost();
            Reweigh(Loosening);
            if (before - CauchyCost() < LeastGain + LeastGainPerFix * terms.Length)
            {
                Reweigh(1 / Loosening);
                return;
            }
        }
    }

    private void Reweigh(double scale)
    {
        Loosen(scale);
        Solve();
    }

    private void Loosen(double scale)
    {
        foreach (BetweenFactor factor in graph.Terms.OfType<BetweenFactor>())
            factor.Weight *= scale;
    }

    private GnssFit Describe(OdometryChain chain)
    {
        int[] used = [.. Enumerable.Range(0, terms.Length).Where(i => terms[i].Weight > 0)];
        double weight = terms.Sum(term => term.Weight);
        Vec3 middle = terms.Aggregate(Vec3.Zero, (sum, term) => sum + term.Weight / weight * term.Predicted(graph));
        double leverage = terms.Sum(term => term.Weight * ((term.Predicted(graph) - middle) with { Z = 0 }).LengthSquared);
        FixMiss[] misses = [.. fixes.Select((fix, i) => new FixMiss(fix.Time, Error(i).Length, stated[i], terms[i].Weight > 0))];
        return new(
            used.Length, terms.Length - used.Length, Math.Sqrt(used.Sum(i => Error(i).LengthSquared) / Math.Max(1, used.Length)),
            Math.Min(Math.PI, 1 / Math.Sqrt(leverage)),
            FixVerdict.Doubt(misses)
            ?? (chain.IsDeformedWithinDrift() ? null : "the fixes disagree with the drive by more than it can have drifted"))
        { Misses = misses };
    }

    private IEnumerable<WeightedFix> Weighted(Vec3 antennaInBody) =>
        from i in Enumerable.Range(0, terms.Length)
        where terms[i].Weight > 0
        select new WeightedFix(
            fixes[i].Time, fixes[i].MarkInBody ?? antennaInBody, terms[i].Measured, terms[i].Weights,
            fixes[i].MarkInBody is null ? Share(i) : 1);

    private Vec3 Error(int fix) => terms[fix].Error(graph);

    private Vec3 Even(int fix) => terms[fix].EvenError(graph);

    private double Sigmas(int fix) => Even(fix).Length / sigmas[fix];

    /// <summary>The typical error as a multiple of what the fixes' noise explains.</summary>
    private double Misfit() => Median.Of(Enumerable.Range(0, terms.Length).Select(Sigmas)) / MedianLength;

    /// <summary>
    /// The same as an RMS, which also shows a bend at one end of the drive. A jump counts as no more than the least one.
    /// </summary>
    private double RmsMisfit() =>
        Math.Sqrt(Enumerable.Range(0, terms.Length).Average(i => Math.Pow(Math.Min(JumpSigmas, Sigmas(i)), 2)) / 3);

    private double CauchyCost() => Enumerable.Range(0, terms.Length).Sum(i => Cauchy.Cost(Sigmas(i) * Sigmas(i) / 3));

    private double Share(int fix)
    {
        int before = Math.Max(0, fix - 1), after = Math.Min(fixes.Length - 1, fix + 1);
        return Math.Clamp((fixes[after].Time - fixes[before].Time) / (after - before) / IndependentSeconds, 1e-3, 1);
    }
}
