using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline;

/// <summary>
/// What a run, a merge or a localisation left in its folder. The trajectory and the map are read from there when asked for.
/// </summary>
public sealed class SlamResult
{
    private readonly RunFolder folder;
    private readonly RunSummary summary;
    private readonly TrajectoryModel[] ownModels;

    internal SlamResult(RunFolder folder, RunSummary summary, params TrajectoryModel[] ownModels) =>
        (this.folder, this.summary, this.ownModels) = (folder, summary, ownModels);

    /// <summary>The folder, as it was given.</summary>
    public string Folder => folder.Path;

    /// <summary>False for a run that was interrupted, or is still going: it has the results of its stages so far.</summary>
    public bool Finished => summary.Status == RunStatus.Finished;

    /// <summary>Whether the result can be relied on, and where and why not.</summary>
    public RunVerdict Verdict => new(
        summary.Trusted,
        // The first release did not record which of its warnings were the reasons.
        summary is { Trusted: false, UntrustedBecause: [] } ? summary.Warnings : summary.UntrustedBecause,
        [.. summary.WeakSpans.Select(span => new WeakSpan(span.FromTime, span.ToTime, span.Cause, span.Trusted))]);

    /// <summary>A sentence about each thing that looks wrong, the verdict's reasons among them.</summary>
    public IReadOnlyList<string> Warnings => summary.Warnings;

    /// <summary>A sentence about each thing that was inferred or corrected as a matter of course.</summary>
    public IReadOnlyList<string> Notes => summary.Notes;

    /// <summary>The first lidar's motion; for a merge, the first drive's.</summary>
    /// <exception cref="InputException">Its file is missing or damaged.</exception>
    public Trajectory Trajectory => field ??= TrajectoryFile.Read(folder.PathOf(RunFolder.TrajectoryName), ownModels);

    /// <summary>The middle of each sweep along <see cref="Trajectory"/>: the times in <c>trajectory.tum</c>.</summary>
    public IReadOnlyList<Timestamp> SweepTimes => field ??= folder.ReadSweepTimes(Trajectory);

    /// <summary>How many of the first lidar's sweeps were used; for a merge, of all its drives.</summary>
    public int Sweeps => summary.Sweeps;

    /// <summary>The revisits that were closed. A merge's drives each have their own.</summary>
    public IReadOnlyList<LoopClosure> Loops =>
        [.. summary.Loops.Select(loop => new LoopClosure(loop.FromTime, loop.ToTime, loop.CorrectionM))];

    /// <summary>For a merge, each drive that was offered, in the order of merging. Otherwise empty.</summary>
    public IReadOnlyList<MergedDrive> Drives => field ??=
    [
        .. from drive in summary.Drives ?? []
           let own = MergeLayout.FolderIn(folder, drive.Name)
           select new MergedDrive(drive.Name, drive.Merged ? new(own, own.ReadSummary(), ownModels) : null),
    ];

    /// <summary>For a localisation, when the drive was on the map. With none, its trajectory is in a frame of its own.</summary>
    public IReadOnlyList<(Timestamp Start, Timestamp End)> OnMap =>
        [.. summary.Localization?.OnMap.Select(span => (span.FromTime, span.ToTime)) ?? []];

    /// <summary>How many points the map has; zero if none was made.</summary>
    public long MapPointCount => summary.Map?.Points ?? 0;

    /// <summary>Wall time by stage, and the <c>total</c>.</summary>
    public IReadOnlyDictionary<string, double> Seconds => summary.Seconds;

    /// <summary>The settings that it was made with, as far as <c>run.json</c> can hold them.</summary>
    /// <exception cref="InputException">They name a trajectory model that is not built in.</exception>
    public RunSettings Settings => SettingsJson.Read(summary.Settings, folder.PathOf(RunFolder.SummaryName));

    /// <summary>Streams the map's points in the order of <c>map.ply</c>, holding only a few of them at a time.</summary>
    /// <exception cref="InputException">There is no map, or it is damaged.</exception>
    public IEnumerable<MapSample> ReadMapPoints() => RunMap.Points(folder.Path);
}

/// <summary>Whether a result can be relied on.</summary>
/// <param name="Trusted">False if any part of it cannot; the command line then exits with 3.</param>
/// <param name="Reasons">The warnings that make it so.</param>
/// <param name="WeakSpans">Where the trajectory was poorly held, each with its cause, and whether it is trusted there.</param>
public sealed record RunVerdict(bool Trusted, IReadOnlyList<string> Reasons, IReadOnlyList<WeakSpan> WeakSpans);

/// <summary>A revisit, by the times at which the two passes were nearest.</summary>
/// <param name="From">The earlier pass.</param>
/// <param name="To">The later pass.</param>
/// <param name="CorrectionMetres">How far the odometry had drifted between them.</param>
public sealed record LoopClosure(Timestamp From, Timestamp To, double CorrectionMetres);

/// <summary>A drive that was offered to a merge.</summary>
/// <param name="Name">Its folder's name under the merge's <c>drives</c>.</param>
/// <param name="Result">Its trajectory, loops and verdict in the shared frame, with no map; null if it was left out.</param>
public sealed record MergedDrive(string Name, SlamResult? Result);
