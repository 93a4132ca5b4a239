using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Batch;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Commands;

internal sealed class BatchCommand : CliCommand
{
    private const int MostTileJobs = 1000;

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
    private readonly EngineOptions engineOptions;
    private readonly RunOptions runOptions;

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
        (engineOptions, runOptions) = (new(this), new(this));
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        BatchFolder folder = new(call.GetRequiredValue(output));
        if (call.GetValue(status))
            return PrintStatus(folder, call.GetValue(json), terminal);
        if (call.GetValue(json))
            throw new InputException(json.Name, null, "only --status prints JSON", "Add --status, or leave it out.");
        string list = call.GetValue(manifest)
            ?? throw new InputException("ctslam batch", null, "MANIFEST is missing", "See 'ctslam batch --help'.");
        List<BatchRecording> recordings = Manifest.Read(list, terminal.Warn);
        RunRequest request =
            runOptions.Request(call, [Path.GetFullPath(list), .. recordings.SelectMany(one => one.Paths)], folder.Root);
        BatchPlan plan = new(
            BatchFolder.FormatVersion, engineOptions.NameIn(call), recordings,
            Math.Min(recordings.Count, MostTileJobs), SettingsJson.Of(request.Settings));
        IEngine engine =
            engineOptions.Create(call, folder, [.. request.Inputs.Skip(1), .. SettingsJson.Files(plan.Settings)], terminal.Warn);
        Guard(folder, request, recordings);

        using IDisposable claim = OutputGuard.Claim(folder.Work);
        BatchDriver driver = new(folder, engine, terminal.Context);
        driver.Adopt(plan, request.Force, engineOptions.Waits(call));
        if (engineOptions.Waits(call))
            return PrintResults(driver.RunToEnd(), request.Folder, terminal);
        driver.Submit();
        return PrintStatus(folder, asJson: false, terminal);
    }

    private static void Guard(BatchFolder folder, RunRequest request, List<BatchRecording> recordings)
    {
        string[] merged = MergeSteps.OutputsOf(recordings.ConvertAll(recording => recording.Name));
        request.Settings.Map.Check();
        new RunOutput(request.Folder, [.. merged, BatchFolder.RunsName, BatchFolder.WorkName]).KeepOffInputs(request.AllInputs);
        RunOutput output = new(request.Folder, merged);
        if (folder.HasPlan)
        {
            output.KeepOffStrangers();
            return;
        }
        // Until there is a plan, a batch writes no file that is to be seen.
        if (new[] { BatchFolder.RunsName, BatchFolder.WorkName }.FirstOrDefault(folder.HasFilesIn) is { } foreign)
        {
            throw new InputException(
                folder.Root, null, $"it already holds {foreign}, which no batch wrote", "Move it, or choose another with -o.");
        }
        output.KeepOffResults(request.Force);
    }

    private static ExitCode PrintStatus(BatchFolder folder, bool asJson, Terminal terminal)
    {
        // The queue is asked first: a job that ends in between then counts as done, not as lost.
        IReadOnlyDictionary<BatchJob, bool> active = EarlierJobs.Active(folder, terminal.Warn);
        BatchStatus report = new(new(folder), active);
        if (asJson)
            terminal.Out.Write(JsonFile.Format(report.WriteJson));
        else
            report.WriteText(terminal.Out);
        return ExitCode.Done;
    }

    private static ExitCode PrintResults(BatchState state, RunFolder merged, Terminal terminal)
    {
        terminal.EndStage();
        if (state.IsStuck)
        {
            foreach (string failure in state.Failures())
                terminal.Warn(failure);
            throw new InputException(
                merged.Path, null, state.Runs.Count == 0 ? "no recording could be run" : "the runs could not be merged",
                "Remove the cause above and repeat the call; what is finished is kept.");
        }
        RunSummary summary = merged.ReadSummary();
        foreach (string warning in summary.Warnings)
            terminal.Warn(warning);
        return MergeCommand.PrintResults(merged, summary, terminal);
    }
}
