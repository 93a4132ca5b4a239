using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Cli.Commands;

/// <summary>What the engines of <c>batch</c> start. It is not for users, and may change with any release.</summary>
internal sealed class BatchJobCommand : CliCommand
{
    private readonly Argument<string> folder = new("DIR");
    private readonly Argument<BatchStep> step = new("STEP");
    private readonly Argument<int> index = new("INDEX");

    public BatchJobCommand()
        : base(JobProgram.CommandName, "Do one job of a batch.", $"ctslam {JobProgram.CommandName} town run 0")
    {
        Hidden = true;
        Add(folder);
        Add(step);
        Add(index);
        Add(CommonOptions.Threads());
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        BatchState state = new(new(call.GetRequiredValue(folder)));
        BatchJob job = new(call.GetValue(step), call.GetValue(index));
        return state.Plan.Jobs().Contains(job)
            ? JobRunner.Run(state, job, terminal.Context) ? ExitCode.Done : ExitCode.Untrusted
            : throw new InputException(
                state.Folder.Root, null, $"its batch has no job {job}", "Use 'ctslam batch' to start jobs.");
    }
}
