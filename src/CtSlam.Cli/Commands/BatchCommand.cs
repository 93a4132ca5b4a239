using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Cli.Commands;

internal sealed class BatchCommand : CliCommand
{
    private readonly Argument<string?> manifest = new("MANIFEST")
    {
        Description = "A text file with one recording a line; tabs separate the parts of one drive.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> output =
        CommonOptions.Output("DIR", "The folder that the jobs share. It ends as the merged run.");
    private readonly Option<bool> status =
        new("--status") { Description = "Start nothing; say what is done, running or failed, and why." };
    private readonly Option<bool> json = new("--json") { Description = "With --status: print nothing but JSON." };
    private readonly EngineFlags engineFlags;
    private readonly RunFlags runFlags;

    public BatchCommand()
        : base(
            "batch", "Run many recordings and merge them, on this machine or on Slurm. Repeat the call to go on with it.",
            "ctslam batch drives.txt -o town",
            "ctslam batch drives.txt -o town --engine slurm --partition short --threads 4 --memory 4G",
            "ctslam batch -o town --status")
    {
        Add(manifest);
        foreach (Option option in (Option[])[output, status, json])
            Add(option);
        (engineFlags, runFlags) = (new(this), new(this));
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string folder = call.GetRequiredValue(output);
        if (!call.GetValue(status) && Start(call, folder, terminal.Context) is { } merged)
            return ResultText.Print(merged, terminal);
        BatchRun.WriteStatus(folder, terminal.Out, call.GetValue(json), terminal.Context);
        return ExitCode.Done;
    }

    private SlamResult? Start(ParseResult call, string folder, RunContext context)
    {
        if (call.GetValue(json))
            throw new InputException(json.Name, null, "only --status prints JSON", "Add --status, or leave it out.");
        string list = call.GetValue(manifest)
            ?? throw new InputException("ctslam batch", null, "MANIFEST is missing", "See 'ctslam batch --help'.");
        return BatchRun.Start(list, folder, runFlags.Resolve(call), engineFlags.Resolve(call), context);
    }
}
