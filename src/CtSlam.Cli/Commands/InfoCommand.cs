using System.CommandLine;
using CtSlam.Cli.Shell;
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
        RecordingInfo info =
            RecordingInfo.Of(call.GetRequiredValue(recording), settings.Resolve(call).Read, call.GetValue(all), terminal.Context);
        terminal.EndStage();
        if (call.GetValue(json))
            info.WriteJson(terminal.Out);
        else
            info.WriteText(terminal.Out);
        return ExitCode.Done;
    }
}
