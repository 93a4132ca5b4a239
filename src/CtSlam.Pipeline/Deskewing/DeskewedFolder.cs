using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Pipeline.Guarding;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Deskewing;

/// <summary>How many sweeps were written, how many were refused, and how many of those were more than the ends cut off.</summary>
internal readonly record struct DeskewCounts(int Written, int Refused, int Missed);

/// <summary>
/// Writes a recording's sweeps, deskewed, each under its number in the recording. Further lidars get subfolders.
/// </summary>
internal sealed partial class DeskewedFolder(string folder, IRecording recording, RunContext context)
{
    private const int SweepsAtOnce = 8, MostNamed = 20;
    private const string Signature = $@"{FileKinds.Ply}comment reference \w+\ncomment reference_time .*\ncomment motion_comp";
    private DeskewCounts counts;

    /// <summary>
    /// Refuses the recording's own folder, one with others' scans, and one with sweeps that may not be overwritten.
    /// </summary>
    public void Check(IEnumerable<string> inputs, bool force)
    {
        string[] scans =
            [.. (recording as Recording)?.Source.ReadScans().Select(scan => scan.Place).TakeWhile(File.Exists) ?? []];
        OutputGuard guard = Guard();
        guard.KeepOffInputs([.. inputs, .. scans.Take(1).Select(InputFiles.Parent), .. scans]);
        guard.KeepOffStrangers("deskew");
        if (!force && guard.Own is [string held, ..])
        {
            throw new InputException(
                folder, null, $"it already holds {held}", "Add --force to overwrite it, or choose another folder.");
        }
    }

    /// <summary>Earlier files are removed only when there is a first sweep to put in their place.</summary>
    public DeskewCounts Write(
        BodyMotion motion, IReadOnlyList<Pose> bodyFromLidar, IReadOnlyList<LidarCorrection> corrections,
        DeskewReference reference)
    {
        using IDisposable claim = OutputGuard.Claim(folder);
        double expected = recording.Lidars.Sum(lidar => lidar.ExpectedSweeps);
        foreach (Sweep[] batch in recording.ReadSweeps().Where(sweep => Accepts(sweep, motion.Coverage)).Chunk(SweepsAtOnce))
        {
            if (counts.Written == 0)
                Guard().Clear();
            context.ForEach(batch.Length, i =>
            {
                using Sweep sweep = batch[i];
                corrections[sweep.Lidar].Apply(sweep);
                Func<Timestamp, Pose> worldFromBody = motion.During(sweep.Start, sweep.End);
                string path = Path.Combine(folder, FolderOf(sweep.Lidar), NameOf(sweep));
                DeskewedFile.Write(path, sweep, time => worldFromBody(time) * bodyFromLidar[sweep.Lidar], reference);
            });
            counts = counts with { Written = counts.Written + batch.Length };
            context.Progress(Math.Min(1, (counts.Written + counts.Refused) / expected));
        }
        if (counts.Refused > MostNamed)
            context.Warn($"{counts.Refused - MostNamed} more sweeps are refused in the same way.");
        return counts;
    }

    private static string NameOf(Sweep sweep) => $"{sweep.Number:D6}.ply";

    [GeneratedRegex(@"(^|/)[0-9]{6,}\.ply$")]
    private static partial Regex Numbered();

    private static string FolderOf(int lidar) => lidar == 0 ? "" : $"lidar{lidar}";

    /// <summary>Any numbered file is in the way, since it would pass for one of the sweeps.</summary>
    private OutputGuard Guard()
    {
        RunFolder root = new(folder);
        string[] folders = [.. Enumerable.Range(0, recording.Lidars.Count).Select(FolderOf)];
        string[] numbered = [.. folders.SelectMany(root.NamesIn).Where(name => Numbered().IsMatch(name))];
        return new(root, numbered.Union(folders.Select(inner => $"{inner}/000000.ply".TrimStart('/'))),
            numbered.Where(name => FileKinds.Begins(root.PathOf(name), Signature)));
    }

    private bool Accepts(Sweep sweep, Coverage coverage)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        if (coverage.Lacks(sweep.Start, sweep.End) is not string where)
            return true;
        // Poses at the sweeps' middles never reach the start of the first or the end of the last.
        bool straddlesAnEnd = (sweep.Start < coverage.Start && coverage.Start <= sweep.End)
            || (sweep.Start <= coverage.End && coverage.End < sweep.End);
        counts = counts with { Refused = counts.Refused + 1, Missed = counts.Missed + (straddlesAnEnd ? 0 : 1) };
        if (counts.Refused <= MostNamed)
        {
            context.Warn($"{sweep.Place}: the sweep, from {sweep.Start} s to {sweep.End} s, reaches {where}; "
                + $"{NameOf(sweep)} is not written.");
        }
        sweep.Dispose();
        return false;
    }
}
