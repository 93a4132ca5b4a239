using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Merging;

/// <summary>The <c>run.json</c> of a merge and of each drive in it.</summary>
internal static class MergeSummary
{
    public static RunSummary Of(MergePlan plan, RunSummary[] own, MergeOutcome[] outcomes, RunContext context)
    {
        string[] doubts = [.. plan.Members.Select((member, i) => DoubtAbout(member, own[i], outcomes[i], plan)).OfType<string>()];
        Array.ForEach(doubts, context.Distrust);
        return new()
        {
            Version = Release.Version,
            Trusted = doubts.Length == 0,
            UntrustedBecause = doubts,
            Warnings = doubts,
            Gnss = own[0].Gnss,
            Grid = own[0].Grid,
            Sweeps = own.Where((_, i) => outcomes[i].Trajectory is not null).Sum(summary => summary.Sweeps),
            Drives = [.. plan.Members.Zip(outcomes, (member, outcome) => new DriveSummary(
                member.Name, Path.GetFullPath(member.Folder.Path), outcome.Trajectory is not null, SpansOf(outcome)))],
        };
    }

    /// <summary>A drive's own summary, less what does not move with it into the merge.</summary>
    public static RunSummary InFrameOf(RunSummary own, RunSummary merge) =>
        own with
        {
            Gnss = merge.Gnss?.WithFixesOf(own.Gnss),
            Grid = merge.Grid,
            Control = [],
            ControlFit = null,
            Map = null,
            Localization = null,
            KittiFirstFrame = null,
        };

    public static SpanSummary[] SpansOf(MergeOutcome outcome) =>
        [.. outcome.Overlaps.Select(span => new SpanSummary(span.Start, span.End))];

    private static string? DoubtAbout(Member member, RunSummary own, MergeOutcome outcome, MergePlan plan) => outcome switch
    {
        { Trajectory: null, Ambiguous: true } => $"{member.Name} is left out: it fits more than one place of the map.",
        { Trajectory: null } =>
            $"{member.Name} is left out: no place was found that joins it to {plan.Base.Path} or to a drive merged with that.",
        { AnchorMissMetres: double metres } => FormattableString.Invariant(
            $"{member.Name} lies {metres:F2} m from its fixes or control, which contradict those of a drive it overlaps."),
        _ when !own.Trusted =>
            $"part of {member.Name} could not be trusted in its own run: see {member.Folder.PathOf(RunFolder.SummaryName)}.",
        _ => null,
    };
}
