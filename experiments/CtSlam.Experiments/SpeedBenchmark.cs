using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Experiments;

/// <summary>Wall time beside another system's: whole processes, start-up and reading included, taking turns.</summary>
internal sealed class SpeedBenchmark : CliCommand
{
    private readonly Argument<string> recording = new("RECORDING") { Description = "The scans that both are given." };
    private readonly Argument<string[]> peer = new("PEER")
    {
        Description = "After '--': the peer's command. {recording} and {count} stand for the input and the number of sweeps.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> program =
        new("--program") { Description = "The published ctslam.", HelpName = "FILE", Required = true };
    private readonly Option<string> flags =
        new("--flags") { Description = "Flags of 'ctslam run'.", DefaultValueFactory = _ => "--odometry-only" };
    private readonly Option<int?> count =
        CommonOptions.WholeNumber("--count", least: 1, "How many sweeps to take; by default, all.");
    private readonly Option<int?> rounds =
        CommonOptions.WholeNumber("--rounds", least: 1, "How often each is timed; by default, 5.");

    public SpeedBenchmark()
        : base(
            "speed", "Time ctslam side by side with a peer.",
            "experiments speed drive --program publish/ctslam --count 400 -- ./kiss {recording} {count}")
    {
        Add(recording);
        Add(peer);
        foreach (Option option in new Option[] { program, flags, count, rounds })
            Add(option);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("ctslam-speed-");
        try
        {
            string input = call.GetRequiredValue(recording);
            string[] ours =
            [
                Path.GetFullPath(call.GetRequiredValue(program)), "run", input, "-o", scratch.FullName, "--force", "--quiet",
                .. call.GetRequiredValue(flags).Split(' ', StringSplitOptions.RemoveEmptyEntries),
                .. call.GetValue(count) is { } limit ? ["--count", $"{limit}"] : Array.Empty<string>(),
            ];
            // An untimed run brings the scans into the file cache for both, and counts them.
            Seconds(ours, terminal);
            int sweeps = new RunFolder(scratch.FullName).ReadSummary().Sweeps;
            string[] theirs = [.. call.GetRequiredValue(peer)
                .Select(word => word.Replace("{recording}", input).Replace("{count}", $"{sweeps}"))];
            (double Ours, double Theirs)[] times =
                [.. Enumerable.Range(0, call.GetValue(rounds) ?? 5).Select(
                    _ => (Seconds(ours, terminal), Seconds(theirs, terminal)))];
            Print(times, sweeps, terminal.Out);
            return ExitCode.Done;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static double Seconds(string[] command, Terminal terminal)
    {
        long started = Stopwatch.GetTimestamp();
        ProcessResult result = ProcessResult.Of(command, cancellation: terminal.Cancellation);
        return result.ExitCode == 0 ? Stopwatch.GetElapsedTime(started).TotalSeconds : throw new InputException(
            command[0], null, $"it exited with {result.ExitCode} ({result.LastErrorLine})", "Only runs that succeed are timed.");
    }

    private static void Print((double Ours, double Theirs)[] times, int sweeps, TextWriter writer)
    {
        void Row(string name, IEnumerable<double> values, string format)
        {
            double[] sorted = [.. values.Order()];
            double median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
            double[] figures = [median, sorted[0], sorted[^1]];
            writer.WriteLine($"| {name} | {string.Join(" | ", figures.Select(figure => figure.ToString(format, null)))} |");
        }
        string machine = $"{Environment.ProcessorCount} cores, {RuntimeInformation.RuntimeIdentifier}";
        writer.WriteLine($"{sweeps} sweeps, {times.Length} rounds, {machine}\n");
        writer.WriteLine("| | median | least | most |\n|---|---|---|---|");
        Row("ctslam, ms a sweep", times.Select(round => 1000 * round.Ours / sweeps), "F2");
        Row("peer, ms a sweep", times.Select(round => 1000 * round.Theirs / sweeps), "F2");
        Row("ctslam's share of the peer's time", times.Select(round => round.Ours / round.Theirs), "F3");
    }
}
