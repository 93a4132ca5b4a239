using CtSlam.Cli.Shell;
using CtSlam.Geometry;
using CtSlam.Pipeline;

namespace CtSlam.Cli.Commands;

internal static class ResultText
{
    private const string PosesName = "trajectory.tum";

    /// <summary>Says what was done, names the files, and gives the exit code of the verdict.</summary>
    public static ExitCode Print(SlamResult result, Terminal terminal)
    {
        terminal.EndStage();
        foreach (MergedDrive drive in result.Drives)
        {
            terminal.Out.WriteLine(
                drive.Result is { } own ? $"merged      {Path.Combine(own.Folder, PosesName)}" : $"left out    {drive.Name}");
        }
        foreach ((Timestamp start, Timestamp end) in result.OnMap)
            terminal.Out.WriteLine($"on the map  from {start.Seconds:F2} s to {end.Seconds:F2} s");
        terminal.Out.WriteLine($"sweeps      {result.Sweeps}, in {result.Seconds["total"]:F1} s");
        if (result.Loops.Count > 0)
            terminal.Out.WriteLine($"loops       {result.Loops.Count}");
        PrintFiles(result.Folder, [PosesName, "map.ply", "report.html"], terminal);
        if (result.Verdict.Trusted)
            return ExitCode.Done;
        terminal.Fail("Part of these results cannot be trusted; the warnings say which.");
        return ExitCode.Untrusted;
    }

    /// <summary>Names those of the files that are there.</summary>
    public static void PrintFiles(string folder, string[] names, Terminal terminal)
    {
        foreach (string path in names.Select(name => Path.Combine(folder, name)).Where(File.Exists))
            terminal.Out.WriteLine($"{Path.GetFileNameWithoutExtension(path),-12}{path}");
    }
}
