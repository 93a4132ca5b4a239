using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Cli.Commands;

/// <summary>What the engines of <c>batch</c> start. It is not for users, and may change with any release.</summary>
internal sealed class BatchJobCommand : CliCommand
{
    private readonly Argument<string> folder = new("DIR");
    private readonly Argument<string> step = new("STEP");
    private readonly Argument<int> index = new("INDEX");

    public BatchJobCommand()
        : base(BatchRun.JobCommand, "Do one job of a batch.", $"ctslam {BatchRun.JobCommand} town run 0")
    {
        Hidden = true;
        Add(folder);
        Add(step);
        Add(index);
        Add(CommonOptions.Threads());
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal) =>
        BatchRun.DoJob(call.GetRequiredValue(folder), call.GetRequiredValue(step), call.GetValue(index), terminal.Context)
            ? ExitCode.Done
            : ExitCode.Untrusted;
}
