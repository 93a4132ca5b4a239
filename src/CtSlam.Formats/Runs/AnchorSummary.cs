using CtSlam.Geometry;
using CtSlam.Refinement;

namespace CtSlam.Formats.Runs;

/// <summary>A time at which fixes or control hold the trajectory where it is, and how firmly. A merge keeps to these.</summary>
internal sealed record AnchorSummary(Timestamp Time, double HorizontalSigmaM, double VerticalSigmaM)
{
    private const double Seconds = 3;

    /// <summary>One for each few seconds that have fixes with heights.</summary>
    public static AnchorSummary[] Of(IEnumerable<WeightedFix> fixes) =>
    [
        .. from fix in fixes
           where fix.Weights.Z > 0
           orderby fix.Time
           group fix by Math.Floor(fix.Time.Seconds / Seconds) into near
           let weights = near.Aggregate(Vec3.Zero, (sum, fix) => sum + fix.Weights)
           select new AnchorSummary(
               near.MaxBy(fix => fix.Weights.Z).Time, Math.Round(Math.Sqrt(2 / (weights.X + weights.Y)), 5),
               Math.Round(Math.Sqrt(1 / weights.Z), 5)),
    ];
}
