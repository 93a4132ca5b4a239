using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Cli.Commands;

/// <summary>The flags that say where and how a batch's jobs run. None of them changes its results.</summary>
internal sealed class EngineFlags
{
    private const string Slurm = "slurm", Pyxis = "pyxis";

    private readonly Option<string> engine = Choice("--engine", "Where the jobs run.", "local", Slurm);
    private readonly Option<int?> jobs =
        CommonOptions.WholeNumber("--jobs", least: 1, "local: jobs at once; by default, one for every four threads.");
    private readonly Option<bool> noWait = new("--no-wait") { Description = "slurm: submit the jobs and return." };
    private readonly Option<string> container = Text("--container", "IMAGE", "Run each job with the ctslam of this image.");
    private readonly Option<string> runtime =
        Choice("--container-runtime", "What runs that image.", "apptainer", Pyxis);

    private readonly (Option<string> Option, string ForSbatch)[] resources =
    [
        (Text("--partition", "NAME", "slurm: the partition."), "--partition"),
        (Text("--account", "NAME", "slurm: the account."), "--account"),
        (Text("--time", "LIMIT", "slurm: each job's time limit, such as 2:00:00."), "--time"),
        (Text("--memory", "SIZE", "slurm: each job's memory, such as 4G."), "--mem"),
    ];

    /// <summary>Adds the flags to a command.</summary>
    public EngineFlags(Command command)
    {
        foreach (Option option in
            (Option[])[engine, jobs, .. resources.Select(resource => resource.Option), noWait, container, runtime])
            command.Add(option);
    }

    public EngineOptions Resolve(ParseResult call)
    {
        string name = call.GetRequiredValue(engine);
        Option[] idle = name == Slurm ? [jobs] : [noWait, .. resources.Select(resource => resource.Option)];
        if (idle.FirstOrDefault(option => call.GetResult(option) is { Implicit: false }) is { } stray)
            throw new InputException(
                stray.Name, null, $"it means nothing to the {name} engine", "Leave it out, or change --engine.");
        return new()
        {
            OnSlurm = name == Slurm,
            JobsAtOnce = call.GetValue(jobs),
            SbatchOptions = [.. ForSbatch(call)],
            Wait = !call.GetValue(noWait),
            Container = call.GetValue(container),
            UsePyxis = call.GetValue(runtime) == Pyxis,
        };
    }

    private static Option<string> Text(string flag, string helpName, string description) =>
        new(flag) { HelpName = helpName, Description = description };

    private static Option<string> Choice(string flag, string description, params string[] choices) =>
        new Option<string>(flag) { Description = description, DefaultValueFactory = _ => choices[0] }
            .AcceptOnlyFromAmong(choices);

    private IEnumerable<string> ForSbatch(ParseResult call)
    {
        foreach ((Option<string> option, string flag) in resources.Where(resource => call.GetValue(resource.Option) is not null))
            yield return $"{flag}={call.GetValue(option)}";
        if (call.GetValue<int?>(CommonOptions.ThreadsFlag) is { } threads)
            yield return $"--cpus-per-task={threads}";
    }
}
