using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using CtSlam.Execution;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Shell;

/// <summary>Parses a call and runs its command.</summary>
internal static class CommandLine
{
    public static ExitCode Run(Command root, IEnumerable<CliCommand> commands, string[] args, Terminal terminal)
    {
        root.Add(new HelpOption());
        root.Add(new VersionOption());
        foreach (CliCommand command in commands)
            root.Add(command);
        // A path may begin with "@", which would otherwise name a file of further arguments.
        ParseResult call = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        return Failures.Guard(terminal, () => Dispatch(call, args, terminal));
    }

    private static ExitCode Dispatch(ParseResult call, string[] args, Terminal terminal)
    {
        Command command = call.CommandResult.Command;
        if (call.Action is not (null or ParseErrorAction))
            return ShowHelpOrVersion(call, terminal);
        if (command is not CliCommand chosen)
            throw UnknownCommand(command, args);

        string name = $"{call.RootCommandResult.Command.Name} {chosen.Name}", help = $"See '{name} --help'.";
        RefuseUnknownFlags(call, args, help);
        if (call.Errors.Count > 0)
            throw new InputException(name, null, Describe(call.Errors[0]), help);

        terminal.Quiet = Given(call, CommonOptions.QuietFlag)?.GetValueOrDefault<bool>() ?? false;
        terminal.Threads = Given(call, CommonOptions.ThreadsFlag)?.GetValueOrDefault<int?>() ?? terminal.Threads;
        return chosen.Execute(call, terminal);
    }

    private static ExitCode ShowHelpOrVersion(ParseResult call, Terminal terminal)
    {
        if (call.Action is not HelpAction)
        {
            terminal.Out.WriteLine(Slam.Version);
            return ExitCode.Done;
        }
        call.Invoke(new InvocationConfiguration { Output = terminal.Out, EnableDefaultExceptionHandler = false });
        Command command = call.CommandResult.Command;
        terminal.Out.WriteLine("Example:");
        foreach (string example in (command as CliCommand ?? (CliCommand)command.Subcommands[0]).Examples)
            terminal.Out.WriteLine($"  {example}");
        return ExitCode.Done;
    }

    private static InputException UnknownCommand(Command root, string[] args)
    {
        string[] names = [.. root.Subcommands.Where(command => !command.Hidden).Select(command => command.Name)];
        string help = $"See '{root.Name} --help'.";
        return args.Length == 0
            ? new(root.Name, null, "no command was given", $"Give one of {string.Join(", ", names)}. {help}")
            : new(args[0], null, "there is no such command", $"The nearest is '{Spelling.Nearest(args[0], names)}'. {help}");
    }

    /// <summary>The parser would take a mistyped flag for one more path, and an empty word for the current folder.</summary>
    private static void RefuseUnknownFlags(ParseResult call, string[] args, string help)
    {
        if (args.Contains(""))
            throw new InputException($"argument {Array.IndexOf(args, "") + 1}", null, "it is empty", $"Fill it in. {help}");
        IEnumerable<string> words = call.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens).Select(token => token.Value).Concat(call.UnmatchedTokens);
        if (words.Intersect(args.TakeWhile(arg => arg != "--")).FirstOrDefault(word => word is ['-', _, ..]) is not { } flag)
            return;
        IEnumerable<string> known = call.CommandResult.Command.Options.Select(option => option.Name).Append("--help");
        throw new InputException(flag, null, "there is no such flag", $"The nearest is {Spelling.Nearest(flag, known)}. {help}");
    }

    private static string Describe(ParseError error) =>
        error.SymbolResult is ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing
        ? $"{missing.Argument.Name} is missing"
        : error.Message.TrimEnd('.');

    private static OptionResult? Given(ParseResult call, string flag) =>
        call.CommandResult.Children.OfType<OptionResult>().FirstOrDefault(result => result.Option.Name == flag);
}
