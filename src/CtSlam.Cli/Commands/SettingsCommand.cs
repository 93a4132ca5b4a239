using System.CommandLine;
using CtSlam.Cli.Shell;

namespace CtSlam.Cli.Commands;

internal sealed class SettingsCommand : CliCommand
{
    private readonly SettingsOptions settings;

    public SettingsCommand()
        : base(
            "settings", "Print every setting with its meaning, as a file that --config takes.",
            "ctslam settings > my.toml", "ctslam settings --no-imu --set odometry.features=2000") => settings = new(this);

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        settings.Resolve(call).WriteToml(terminal.Out);
        return ExitCode.Done;
    }
}
