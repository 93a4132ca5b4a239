using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline;
using CtSlam.Simulation;

namespace CtSlam.Experiments.Degrading;

/// <summary>How often the verdict is right, on drives that are degraded until some of them fail.</summary>
internal sealed class DegradationStudy : CliCommand
{
    private const double WrongMetres = 1, WrongDegrees = 5, RightMetres = 0.3;

    private static readonly RunOptions NoMap = new() { Settings = new() { Stages = new() { Map = false, Report = false } } };

    private readonly Argument<string[]> paths =
        new("PATH") { Description = "For each real drive: its recording and its truth.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<int?> seed = CommonOptions.WholeNumber("--seed", 0, "Picks the scenes and the faults; by default 1.");
    private readonly Option<int?> runs = CommonOptions.WholeNumber("--runs", 1, "How many runs in all; by default 300.");

    public DegradationStudy()
        : base("degrade", "Degrade real and simulated drives in seeded ways, and count the wrong verdicts.",
            "experiments degrade drive_0001_sync truth.tum --seed 2")
    {
        Add(paths);
        Add(seed);
        Add(runs);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string[][] real = [.. (call.GetValue(paths) ?? []).Chunk(2)];
        if (real is [.., { Length: 1 }])
            throw new InputException("degrade", null, "the paths do not come in pairs", "Give each recording and its truth.");
        (int picked, int total) = (call.GetValue(seed) ?? 1, call.GetValue(runs) ?? 300);
        int drives = real.Length + StudyDrive.SceneNames.Count;
        List<Outcome> outcomes = [];
        for (int number = 0; number < drives; number++)
        {
            StudyDrive drive = number < real.Length
                ? StudyDrive.Real(real[number][0], real[number][1], picked)
                : StudyDrive.Simulated(StudyDrive.SceneNames[number - real.Length], picked);
            int[] trials = [.. Enumerable.Range(0, (total + drives - 1 - number) / drives)];
            outcomes.AddRange(terminal.Context.Select(trials, trial =>
            {
                Degraded degraded = Degraded.Draw(drive.Clean, new Noise(picked, number, trial));
                Outcome outcome = Run(drive, degraded, isReal: number < real.Length);
                terminal.Note($"{drive.Name}:{trial} {outcome.Metres:F2} m, {outcome.Degrees:F1} degrees, "
                    + $"{(outcome.Trusted ? "trusted" : "untrusted")} [{degraded.Description}] {outcome.Reason}");
                return outcome;
            }));
        }

        terminal.Out.WriteLine("| fault | runs | wrong | of those, exit 0 | within 0.3 m | of those, exit 3 |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|");
        foreach (IGrouping<string, Outcome> kind in outcomes.GroupBy(outcome => outcome.Kind).OrderBy(kind => kind.Key))
            terminal.Out.WriteLine(Row(kind.Key, kind));
        terminal.Out.WriteLine(Row("all on real drives", outcomes.Where(outcome => outcome.IsReal)));
        terminal.Out.WriteLine(Row("all", outcomes));
        return ExitCode.Done;
    }

    private static Outcome Run(StudyDrive drive, Degraded degraded, bool isReal)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ctslam-degraded-");
        try
        {
            SlamResult run = Slam.Run(degraded.Recording, folder.FullName, NoMap, new() { Threads = 1 });
            (double metres, double degrees) = drive.ErrorOf(degraded.Recording, run.Trajectory);
            return new(degraded.Kind, isReal, metres, degrees, run.Verdict.Reasons is [string first, ..] ? first : null);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Row(string name, IEnumerable<Outcome> outcomes)
    {
        static bool IsWrong(Outcome outcome) => !(outcome.Metres <= WrongMetres && outcome.Degrees <= WrongDegrees);
        Outcome[] all = [.. outcomes], wrong = [.. all.Where(IsWrong)];
        Outcome[] right = [.. all.Where(outcome => !IsWrong(outcome) && outcome.Metres <= RightMetres)];
        return $"| {name} | {all.Length} | {wrong.Length} | {wrong.Count(outcome => outcome.Trusted)} "
            + $"| {right.Length} | {right.Count(outcome => !outcome.Trusted)} |";
    }

    private sealed record Outcome(string Kind, bool IsReal, double Metres, double Degrees, string? Reason)
    {
        public bool Trusted => Reason is null;
    }
}
