using System.CommandLine;

namespace CtSlam.Cli.Shell;

/// <summary>A command. It adds its arguments and options in its constructor, and is listed in <c>Program</c>.</summary>
internal abstract class CliCommand(string name, string summary, params string[] examples) : Command(name, summary)
{
    /// <summary>Whole command lines, shown at the end of its help.</summary>
    public IReadOnlyList<string> Examples { get; } = examples;

    /// <summary>Throws <c>InputException</c> for exit 2 and <see cref="OperationCanceledException"/> for exit 130.</summary>
    public abstract ExitCode Execute(ParseResult call, Terminal terminal);
}
