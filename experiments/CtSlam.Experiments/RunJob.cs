using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline;

namespace CtSlam.Experiments;

/// <summary>One run, for <see cref="LengthStudy"/>. It prints its <see cref="Usage"/>.</summary>
internal sealed class RunJob : CliCommand
{
    private readonly Argument<string> recording = new("RECORDING"), output = new("DIR");
    private readonly RunFlags flags;

    public RunJob()
        : base("run-job", "Run a recording, with the flags of 'ctslam run'.")
    {
        Hidden = true;
        Add(recording);
        Add(output);
        flags = new(this);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        SlamResult result =
            Slam.Run([call.GetRequiredValue(recording)], call.GetRequiredValue(output), flags.Resolve(call), terminal.Context);
        Usage.Print(terminal.Out);
        return result.Verdict.Trusted ? ExitCode.Done : ExitCode.Untrusted;
    }
}
