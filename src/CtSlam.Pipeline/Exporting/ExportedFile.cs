using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Simulating;

namespace CtSlam.Pipeline.Exporting;

/// <summary>The guard of the one file that is made from a run. It may replace an earlier export, and nothing else.</summary>
internal static class ExportedFile
{
    /// <summary>Given such a name, even a new file would be read as part of the recording.</summary>
    private static readonly string[] ReadWithScans = [.. ImuTable.UsualNames, .. SimulatedFolder.SideNames, "timestamps.txt"];

    /// <param name="path">The file to write.</param>
    /// <param name="run">The run that it is made from.</param>
    /// <param name="summary">That run's summary.</param>
    /// <param name="inputs">What else the call reads.</param>
    public static void Guard(string path, RunFolder run, RunSummary summary, IEnumerable<string> inputs)
    {
        (RunFolder folder, string name) = (new(InputFiles.Parent(path)), InputFiles.NameOf(path));
        IEnumerable<string> read =
        [
            .. RunFolder.OwnNames.Union(RunFiles.OwnIn(run)).Select(run.PathOf),
            .. inputs.Concat(summary.SideFiles).Concat(SettingsJson.Files(summary.Settings)).Concat(summary.Inputs)
                .Where(File.Exists),
        ];
        if (read.Select(RealPath.Of).Contains(RealPath.Of(path)))
            throw new InputException(path, null, "it is one of the run's own files or inputs", "Choose another name.");
        if (RunFolder.OwnNames.Contains(name) && RunFiles.OwnIn(folder).Contains(name))
            throw new InputException(path, null, "it is one of another run's own files", "Choose another name.");
        if (summary.Inputs.Where(Directory.Exists).FirstOrDefault(input => RealPath.IsWithin(folder.Path, input)) is { } recording
            && (ReadWithScans.Contains(name) || IsAmongScans(folder, name, summary)))
            throw OutputGuard.AmongInput(path, recording);
        // Writing says best what is wrong with a folder or a device.
        if (!Directory.Exists(path))
            new OutputGuard(folder, [name], FileKinds.IsExport(path, summary.Map) ? [name] : []).KeepOffStrangers("export");
    }

    private static bool IsAmongScans(RunFolder folder, string name, RunSummary summary) =>
        folder.NamesIn("").Where(other => Path.GetExtension(other) == Path.GetExtension(name))
            .Count(other => !FileKinds.IsExport(folder.PathOf(other), summary.Map)) >= Math.Max(1, summary.Sweeps);
}
