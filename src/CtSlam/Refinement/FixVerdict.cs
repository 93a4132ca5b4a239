using CtSlam.Geometry;
using CtSlam.Solving;
using static System.FormattableString;

namespace CtSlam.Refinement;

/// <summary>How far a placed drive passes from a fix.</summary>
/// <param name="Time">The fix's.</param>
/// <param name="Metres">The distance.</param>
/// <param name="SigmaMetres">As stated, on each axis.</param>
/// <param name="Used">False if it was taken for a jump.</param>
internal readonly record struct FixMiss(Timestamp Time, double Metres, double SigmaMetres, bool Used);

/// <summary>Whether a drive that was laid on its fixes lies within their stated noise.</summary>
internal static class FixVerdict
{
    /// <summary>What the trajectory and the fixes' stamps add to any fix's noise.</summary>
    private const double OwnSigmaMetres = 0.05;

    /// <summary>For the root of chi-squared over its degrees of freedom. Receivers understate their noise by about two.</summary>
    private const double MostSigmas = 2.5;

    /// <summary>A heading and a shift are fitted; and it takes some fixes that agree to outvote one that does not.</summary>
    private const int Fitted = 4, FewestToOutvote = 6;

    /// <summary>Reflections last some seconds. A lidar's slip lasts to the end, but does not reach the next town.</summary>
    private const double LongestJumpSeconds = 10, FarthestSlipMetres = 1000, MostJumps = 1.0 / 3;

    /// <summary>Why not, or null. The misses are in order of time.</summary>
    public static string? Doubt(FixMiss[] misses)
    {
        FixMiss[] used = Array.FindAll(misses, miss => miss.Used), jumps = Array.FindAll(misses, miss => !miss.Used);
        static string Missed(FixMiss[] some) =>
            Invariant($"by {Math.Sqrt(some.Average(miss => miss.Metres * miss.Metres)):F2} m, ")
            + Invariant($"and their stated noise is {Median.Lower(some.Select(miss => miss.SigmaMetres)):F2} m");

        double chiSquared =
            used.Sum(miss => miss.Metres * miss.Metres / (miss.SigmaMetres * miss.SigmaMetres + OwnSigmaMetres * OwnSigmaMetres));
        if (chiSquared > MostSigmas * MostSigmas * Math.Max(1, 3 * used.Length - Fitted))
            return $"the fixes disagree with the drive {Missed(used)}";
        if (jumps.Length > 0 && (used.Length < FewestToOutvote || jumps.Length > MostJumps * misses.Length))
            return $"{jumps.Length} of the {misses.Length} fixes disagree with the drive {Missed(jumps)}";
        FixMiss[][] ends =
            [[.. misses.TakeWhile(miss => !miss.Used)], misses[(Array.FindLastIndex(misses, miss => miss.Used) + 1)..]];
        return Array.Find(ends, end => end.Length > 0 && end[^1].Time - end[0].Time > LongestJumpSeconds
            && end.All(miss => miss.Metres < FarthestSlipMetres)) is FixMiss[] apart
            ? Invariant($"the receiver or the lidar has slipped: for the {(apart == ends[0] ? "first" : "last")} ")
            + Invariant($"{apart[^1].Time - apart[0].Time:F0} s the fixes disagree with the drive {Missed(apart)}")
            : null;
    }
}
