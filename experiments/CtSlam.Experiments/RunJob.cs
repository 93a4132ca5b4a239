using System.CommandLine;
using CtSlam.Cli.Shell;

namespace CtSlam.Experiments;

/// <summary>Any call of <c>ctslam</c>, for <see cref="LengthStudy"/>. It prints its <see cref="Usage"/>.</summary>
internal sealed class RunJob : CliCommand
{
    private readonly Argument<string[]> words = new("WORD");

    public RunJob()
        : base("run-job", "Run ctslam with the words after '--'.")
    {
        Hidden = true;
        Add(words);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        ExitCode code = Cli.Program.Run(call.GetRequiredValue(words), terminal);
        Usage.Print(terminal.Out);
        return code;
    }
}
