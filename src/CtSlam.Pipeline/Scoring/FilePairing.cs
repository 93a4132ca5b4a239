using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Kitti;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;

namespace CtSlam.Pipeline.Scoring;

/// <summary>Pairs the poses of two files or run folders: by time where both have times, else by frame.</summary>
internal static class FilePairing
{
    private const int FewestPairs = 2;

    public static (PosePair[] Pairs, string How) Pair(string truthPath, string estimatePath, RunContext context)
    {
        PoseTable truth = ReadTruth(truthPath, context), estimate = PoseTable.Read(PoseFileOf(estimatePath), context.Warn);
        return truth.HasTimes && estimate.HasTimes
            ? ByTime(truth, estimate, context)
            : (ByFrame(AsFrames(truthPath, truth, context), AsFrames(estimatePath, estimate, context), context), "row");
    }

    /// <summary>Unlike an estimate, it may be a KITTI raw drive, or a folder with just one such drive below it.</summary>
    public static PoseTable ReadTruth(string path, RunContext context)
    {
        string? oxts = KittiRawTruth.FindOxts(path);
        if (oxts is null && Directory.Exists(path) && PoseFileIn(path) is null && NestedDrives.FindOnly(path) is string drive)
            oxts = KittiRawTruth.FindOxts(drive);
        return oxts is null ? PoseTable.Read(PoseFileOf(path), context.Warn) : KittiRawTruth.Read(oxts, context);
    }

    /// <summary>A run folder stands for its trajectory, and a simulated recording for its truth.</summary>
    public static IEnumerable<string> PlacesOfPoses(string path) =>
        [path, Path.Combine(path, RunFolder.TumName), Path.Combine(path, "truth.tum")];

    public static string PoseFileOf(string path) => !Directory.Exists(path) ? path
        : PoseFileIn(path) ?? throw new InputException(
            path, null, $"this folder has no {RunFolder.TumName}", "Give a run folder or a pose file.");

    private static string? PoseFileIn(string folder) => PlacesOfPoses(folder).FirstOrDefault(File.Exists);

    private static (PosePair[], string) ByTime(PoseTable truth, PoseTable estimate, RunContext context)
    {
        static string Span(PoseTable table) => $"{table.Poses[0].Time.Seconds:F3} s to {table.Poses[^1].Time.Seconds:F3} s";
        (PosePair[] pairs, bool interpolated) = PosePairing.ByTime(truth.Poses, estimate.Poses);
        string spans = $"it spans {Span(estimate)}, and {truth.Path} spans {Span(truth)}";
        if (pairs.Length < FewestPairs)
        {
            throw new InputException(
                estimate.Path, null, $"{(pairs.Length == 0 ? "no" : "only one")} pose has a partner in time: {spans}",
                "Give two trajectories of one drive, on the same clock.");
        }
        double shared = pairs.Length / (double)Math.Min(truth.Poses.Count, estimate.Poses.Count);
        if (shared < 0.5)
            context.Warn($"{estimate.Path}: only {pairs.Length} poses have a partner in time: {spans}.");
        return (pairs, interpolated ? "interpolated" : "nearest");
    }

    /// <summary>Against KITTI's rows, a run folder gives its camera's poses, and knows which frames it took.</summary>
    private static PoseTable AsFrames(string path, PoseTable table, RunContext context)
    {
        RunFolder folder = new(path);
        if (!folder.Has(RunFolder.KittiName) || !folder.Has(RunFolder.SummaryName))
            return table;
        PoseTable rows = PoseTable.Read(folder.PathOf(RunFolder.KittiName), context.Warn);
        return folder.ReadSummary().KittiFirstFrame is { } first
            ? rows with { Frames = [.. rows.Frames.Select(frame => frame + first)], NamesFrames = true }
            : rows;
    }

    private static PosePair[] ByFrame(PoseTable truth, PoseTable estimate, RunContext context)
    {
        if (!truth.NamesFrames && !estimate.NamesFrames && truth.Rows != estimate.Rows)
        {
            (PoseTable shorter, PoseTable longer) = truth.Rows < estimate.Rows ? (truth, estimate) : (estimate, truth);
            throw new InputException(
                shorter.Path, $"line {shorter.LastLine}",
                $"it ends after {shorter.Rows} poses, but {longer.Path} has {longer.Rows}",
                "Poses without times are paired row by row: give files of equal length, or both with times.");
        }
        Dictionary<int, Pose> truthByFrame = [];
        foreach ((int frame, Pose pose) in truth.Frames.Zip(truth.Poses, (frame, stamped) => (frame, stamped.Pose)))
            truthByFrame[frame] = pose;
        PosePair[] pairs =
        [
            .. estimate.Frames.Zip(estimate.Poses).Where(row => truthByFrame.ContainsKey(row.First))
                .Select(row => new PosePair(row.First, truthByFrame[row.First], row.Second.Pose)).OrderBy(pair => pair.Frame),
        ];
        static string Span(PoseTable table) => $"frames {table.Frames.Min()} to {table.Frames.Max()}";
        string spans = $"it has {Span(estimate)}, and {truth.Path} has {Span(truth)}";
        if (pairs.Length < FewestPairs)
            throw new InputException(
                estimate.Path, null, spans, $"Give two trajectories that share at least {FewestPairs} frames.");
        if (truth.Rows != estimate.Rows)
            context.Warn($"{estimate.Path}: only {pairs.Length} frames are compared: {spans}.");
        return pairs;
    }
}
