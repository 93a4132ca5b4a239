using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Pipeline.Comparing;
using CtSlam.Simulation;
using MathNet.Numerics.Statistics;

namespace CtSlam.Experiments;

/// <summary>What each of the odometry's choices is worth: comparisons on the simulator, over several seeds.</summary>
internal sealed class ModelStudies : CliCommand
{
    private const double SecondsEach = 4;
    private const string LidarOnly = "use_imu=false";
    private static readonly string[] CarAndHand = ["street", "handheld"];

    private static readonly Study[] Studies =
    [
        new("motion", ["street", "turn", "handheld"], "se3,split,linear,hermite,gp,rigid", LidarOnly),
        new("knots", CarAndHand, "split", LidarOnly, "knot_spacing_seconds=0.025,0.05,0.1"),
        new("window", CarAndHand, "split", LidarOnly, "window_seconds=0.1,0.3,0.6"),
        new("features", CarAndHand, "split", LidarOnly, "features=250,500,1000,2000"),
        new("cost", CarAndHand, "split", LidarOnly, "cost=plane,point,gicp,surfel,ndt"),
        new("imu", CarAndHand, "split,linear,gp", "use_imu=false,true"),
        new("deskew", ["braking"], "rigid", LidarOnly, "rigid_deskew=true,false"),
    ];

    private readonly Argument<string[]> names = new("STUDY")
    {
        Description = "By default, all.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> output = CommonOptions.Output("DIR", "Where each study's table goes, as STUDY.md.");
    private readonly Option<int?> seeds = CommonOptions.WholeNumber("--seeds", least: 2, "How many seeds; by default, 3.");
    private readonly Option<bool> timed = new("--timed") { Description = "Add the time a sweep, which needs an idle machine." };

    public ModelStudies()
        : base(
            "models", "Compare trajectory models and settings on the simulator.",
            "experiments models knots -o experiments/results")
    {
        Add(names.AcceptOnlyFromAmong([.. Studies.Select(study => study.Name)]));
        foreach (Option option in (Option[])[output, seeds, timed, CommonOptions.Threads(), CommonOptions.Quiet()])
            Add(option);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string[] wanted = call.GetValue(names) ?? [];
        int seedCount = call.GetValue(seeds) ?? 3;
        foreach (Study study in Studies.Where(study => wanted.Length == 0 || wanted.Contains(study.Name)))
        {
            terminal.BeginStage(study.Name);
            PrintedTable table = Run(study, seedCount, call.GetValue(timed), terminal.Context);
            terminal.EndStage();
            string page = $"""
                # Study: {study.Name}

                From `experiments models {study.Name}`: the first {SecondsEach} s of each scene, with a 32 x 512 lidar.
                Mean ± standard deviation over seeds 1 to {seedCount}, lost ones included.

                {table.ToMarkdown()}
                """;
            AtomicFile.WriteText(Path.Combine(call.GetRequiredValue(output), $"{study.Name}.md"), page);
            terminal.Out.WriteLine(page);
        }
        return ExitCode.Done;
    }

    private static PrintedTable Run(Study study, int seedCount, bool withTime, RunContext context)
    {
        VariantGrid grid = new(new(), study.Models, study.Varied);
        (string Scene, int Seed)[] drives =
            [.. from scene in study.Scenes from seed in Enumerable.Range(1, seedCount) select (scene, seed)];
        List<(string Scene, Trial Trial)> trials = [];
        foreach ((int index, (string scene, int seed)) in drives.Index())
        {
            SimulatedDrive drive = Scenes.ByName[scene](seed) with { Seconds = SecondsEach };
            RunContext part = new() { Threads = context.Threads, Cancellation = context.Cancellation };
            trials.AddRange(Comparison.Run(drive, grid.Variants, drive.TruePoses(), part).Select(trial => (scene, trial)));
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress((index + 1.0) / drives.Length);
        }

        IReadOnlyList<string> Row((string Scene, Variant Variant) key, IEnumerable<Trial> same) =>
        [
            key.Scene, key.Variant.Settings.Model.Name, .. grid.Varied.Select(
                setting => VariantGrid.ValueOf(setting, key.Variant)),
            Spread(same.Select(trial => 1000 * trial.Errors?.AteMetres)), Spread(
                same.Select(trial => 1000 * trial.SweepErrorMetres)),
            $"{same.Count(trial => trial.Fault is not null)}",
            .. withTime ? [Spread(same.Select(ResultTables.MillisecondsPerSweep))] : Array.Empty<string>(),
        ];
        string[] figures = ["ATE (mm)", "within a sweep (mm)", "lost", .. withTime ? ["ms a sweep"] : Array.Empty<string>()];
        return new(
            ["scene", "model", .. grid.Varied.Select(setting => setting.Name), .. figures],
            [.. trials.GroupBy(run => (run.Scene, run.Trial.Variant), run => run.Trial, Row)]);
    }

    /// <summary>Empty unless every seed gave the figure, so that a bad one cannot drop out of the mean.</summary>
    private static string Spread(IEnumerable<double?> values) =>
        values.Contains(null) ? "" : $"{values.Mean():F2} ± {values.StandardDeviation():F2}";

    private sealed record Study(string Name, string[] Scenes, string Models, params string[] Varied);
}
