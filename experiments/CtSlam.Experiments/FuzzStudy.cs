using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Cli.Tests.Fuzzing;
using CtSlam.Execution;
using CtSlam.Formats.Tests.Fuzzing;

namespace CtSlam.Experiments;

internal sealed class FuzzStudy : CliCommand
{
    private const int MostFailuresShown = 12;
    private readonly Argument<string[]> parsers =
        new("PARSER") { Description = "Which parsers; by default, all.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<int?> cases =
        CommonOptions.WholeNumber("--cases", 1, "Mutations for each parser; by default 100,000.");
    private readonly Option<int?> first =
        CommonOptions.WholeNumber("--first", 0, "The first mutation's number, to repeat a failure.");

    public FuzzStudy()
        : base("fuzz", "Give each parser seeded mutations of a valid input.",
            "experiments fuzz", "experiments fuzz ply --first 812 --cases 1")
    {
        Add(parsers);
        Add(cases);
        Add(first);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        IReadOnlyList<FuzzTarget> all = [.. FuzzTargets.All, .. RunFuzzTargets.All];
        FuzzTarget Find(string name) => all.FirstOrDefault(target => target.Name == name)
            ?? throw new InputException(
                name, null, "there is no such parser", $"Use {string.Join(", ", all.Select(target => target.Name))}.");
        List<FuzzTarget> chosen = [.. call.GetValue(parsers) is [_, ..] names ? names.Select(Find) : all];

        terminal.Out.WriteLine("| parser | read | refused | failures | most allocated (MB) |\n|---|---|---|---|---|");
        bool isClean = true;
        foreach (FuzzTarget target in chosen)
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            FuzzResult result = Fuzzer.Run(target, call.GetValue(cases) ?? 100_000, call.GetValue(first) ?? 0);
            terminal.Out.WriteLine(
                $"| {target.Name} | {result.Read} | {result.Refused} | {result.Failures.Count} | {result.MostBytes / 1e6:F1} |");
            foreach (string failure in result.Failures.DistinctBy(WhereThrown).Take(MostFailuresShown))
                terminal.Fail(failure);
            isClean &= result.Failures.Count == 0;
        }
        return isClean ? ExitCode.Done : ExitCode.Untrusted;
    }

    private static string? WhereThrown(string failure) =>
        Array.Find(failure.Split('\n'), line => line.Contains(" at CtSlam.", StringComparison.Ordinal));
}
