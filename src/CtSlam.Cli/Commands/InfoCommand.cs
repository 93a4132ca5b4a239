using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Formats;
using CtSlam.Formats.Inspection;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Describing;

namespace CtSlam.Cli.Commands;

internal sealed class InfoCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<bool> all = new("--all") { Description = "Check every sweep and sample, however long that takes." };
    private readonly Option<bool> json = CommonOptions.Json();
    private readonly SettingsOptions settings;

    public InfoCommand()
        : base("info", "Say what is in a recording, what was inferred and what looks wrong.",
            "ctslam info drive.bag", "ctslam info scans --all --json")
    {
        Add(recording);
        Add(all);
        Add(json);
        Add(CommonOptions.Quiet());
        settings = new(this, onlyInput: true);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        terminal.BeginStage("read");
        Recording opened = Recordings.Open(call.GetRequiredValue(recording), settings.Resolve(call).Read, terminal.Context);
        RecordingFacts facts = RecordingFacts.Of(opened, call.GetValue(all), terminal.Context);
        terminal.EndStage();
        if (call.GetValue(json))
            terminal.Out.Write(JsonFile.Format(writer => FactsJson.Write(writer, facts, terminal.Warnings, terminal.Notes)));
        else
            FactsText.Write(terminal.Out, facts, terminal.Warnings.Count);
        return ExitCode.Done;
    }
}
