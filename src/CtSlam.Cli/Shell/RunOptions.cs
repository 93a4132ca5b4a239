using System.CommandLine;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Stages;

namespace CtSlam.Cli.Shell;

/// <summary>The flags of <c>run</c>, for every command that runs the pipeline.</summary>
internal sealed class RunOptions
{
    private readonly Option<bool> resume = new("--resume") { Description = "Go on after the last stage that was completed." };
    private readonly Option<bool> force = CommonOptions.Force();
    private readonly SettingsOptions settings;

    /// <summary>Adds the flags to a command.</summary>
    public RunOptions(Command command)
    {
        settings = new(command);
        command.Add(resume);
        command.Add(force);
        command.Add(CommonOptions.Threads());
        command.Add(CommonOptions.Quiet());
    }

    public RunRequest Request(ParseResult call, IReadOnlyList<string> inputs, string output) =>
        new(inputs, output, settings.Resolve(call), RunPipeline.Stages) { Resume = call.GetValue(resume), Force = call.GetValue(force) };
}
