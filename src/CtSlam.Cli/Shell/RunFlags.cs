using System.CommandLine;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Shell;

/// <summary>The flags of <c>run</c>, for every command that runs the pipeline.</summary>
internal sealed class RunFlags
{
    private readonly Option<bool> resume = new("--resume") { Description = "Go on after the last stage that was completed." };
    private readonly Option<bool> force = CommonOptions.Force();
    private readonly SettingsOptions settings;

    /// <summary>Adds the flags to a command.</summary>
    public RunFlags(Command command, bool oneDrive = false)
    {
        settings = new(command, oneDrive: oneDrive);
        command.Add(resume);
        command.Add(force);
        command.Add(CommonOptions.Threads());
        command.Add(CommonOptions.Quiet());
    }

    public RunOptions Resolve(ParseResult call, RunSettings? start = null) =>
        new() { Settings = settings.Resolve(call, start), Resume = call.GetValue(resume), Force = call.GetValue(force) };
}
