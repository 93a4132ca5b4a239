using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Stages;

namespace CtSlam.Cli.Commands;

internal sealed class RunCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<string> output = CommonOptions.Output("DIR", "The run folder to write.");
    private readonly Option<string> truth =
        new("--truth") { HelpName = "FILE", Description = "True poses, for the report to compare with." };
    private readonly RunOptions options;

    public RunCommand()
        : base(
            "run", "Turn a recording into a trajectory, a map and a report.",
            "ctslam run drive.bag -o out", "ctslam run kitti/sequences/00 -o out --odometry-only --count 500")
    {
        Add(recording);
        Add(output);
        options = new(this);
        Add(truth);
    }

    /// <summary>Says what was done, and names the files.</summary>
    public static ExitCode PrintResults(RunFolder folder, RunSummary summary, Terminal terminal)
    {
        terminal.EndStage();
        terminal.Out.WriteLine($"sweeps      {summary.Sweeps}, in {summary.Seconds["total"]:F1} s");
        if (summary.Loops.Count > 0)
            terminal.Out.WriteLine($"loops       {summary.Loops.Count}");
        foreach (string name in new[] { RunFolder.TumName, RunFolder.MapName, RunFolder.ReportName }.Where(folder.Has))
            terminal.Out.WriteLine($"{Path.GetFileNameWithoutExtension(name),-12}{folder.PathOf(name)}");
        if (summary.Trusted)
            return ExitCode.Done;
        terminal.Fail("Part of these results cannot be trusted; the warnings say which.");
        return ExitCode.Untrusted;
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunRequest request = options.Request(call, call.GetRequiredValue(recording), call.GetRequiredValue(output));
        return PrintResults(request.Folder, RunPipeline.Run(request with { Truth = call.GetValue(truth) }, terminal.Context), terminal);
    }
}
