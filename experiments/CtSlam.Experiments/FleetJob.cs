using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Merging;

namespace CtSlam.Experiments;

/// <summary>One step of a merge for <see cref="FleetStudy"/>. It prints its <see cref="Usage"/>.</summary>
internal sealed class FleetJob : CliCommand
{
    private readonly Argument<string> step = new("STEP"), folder = new("DIR");
    private readonly Argument<int> index = new("INDEX");
    private readonly Argument<string[]> runs = new("RUN");

    public FleetJob()
        : base("fleet-job", "Run one step of a merge: align, solve, tiles or finish.")
    {
        Hidden = true;
        foreach (Argument argument in (Argument[])[step, index, folder, runs])
            Add(argument);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        MergeSteps steps = new(
            call.GetRequiredValue(runs), new(call.GetRequiredValue(folder)), new() { Stages = new() { Report = false } });
        RunContext context = terminal.Context;
        Dictionary<string, Action> jobs = new()
        {
            ["align"] = () => steps.Align(call.GetValue(index), context),
            ["solve"] = () => steps.Solve(context),
            ["tiles"] = () => steps.MapTiles(0, 1, context),
            ["finish"] = () => steps.Finish(context),
        };
        jobs[call.GetRequiredValue(step)]();
        Usage.Print(terminal.Out);
        return ExitCode.Done;
    }
}
