using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Scoring;

namespace CtSlam.Experiments;

/// <summary>The KITTI odometry benchmark's table for the sequences whose truth is public.</summary>
internal sealed class KittiBenchmark : CliCommand
{
    private const int Sequences = 11;
    private readonly Argument<string> dataset =
        new("DATASET") { Description = "The download's folder, with sequences/ and poses/." };
    private readonly Option<string> output = CommonOptions.Output("DIR", "Where the runs go, one folder a sequence.");
    private readonly RunFlags options;

    public KittiBenchmark()
        : base("kitti", "Run and score KITTI's odometry sequences 00 to 10.",
            "experiments kitti ~/kitti/dataset -o runs --odometry-only")
    {
        Add(dataset);
        Add(output);
        options = new(this);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string root = call.GetRequiredValue(dataset);
        string Scans(string name) => Path.Combine(root, "sequences", name);
        string Truth(string name) => Path.Combine(root, "poses", $"{name}.txt");
        string[] all = [.. Enumerable.Range(0, Sequences).Select(number => $"{number:D2}")];
        string[] present =
            [.. all.Where(name => Directory.Exists(Path.Combine(Scans(name), "velodyne")) && File.Exists(Truth(name)))];
        if (present.Length == 0)
        {
            throw new InputException(root, null, "it has no sequences/NN/velodyne with its poses/NN.txt",
                "Unpack KITTI's velodyne, calibration and pose downloads into one folder.");
        }

        terminal.Out.WriteLine(
            "| sequence | sweeps | path (m) | ATE (m) | drift (%) | drift (deg/100 m) | ms a sweep | trusted |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|---|---|");
        List<KittiDrift> drifts = [];
        foreach (string name in present)
        {
            terminal.ForgetMessages();
            string folder = Path.Combine(call.GetRequiredValue(output), name);
            SlamResult run = Slam.Run([Scans(name)], folder, options.Resolve(call), terminal.Context);
            TrajectoryErrors errors = Score.Of(Truth(name), folder, terminal.Context).Errors;
            terminal.Out.WriteLine(
                $"| {name} | {run.Sweeps} | {errors.PathMetres:F0} | {errors.AteMetres:F3} | {errors.DriftPercent:F3} "
                + $"| {errors.DriftDegreesPer100Metres:F3} | {1000 * run.Seconds["total"] / run.Sweeps:F1} "
                + $"| {(run.Verdict.Trusted ? "yes" : "no")} |");
            if (errors.Drift is { } drift)
                drifts.Add(drift);
        }
        if (drifts.Count > 0)
        {
            // The benchmark averages over segments, so that long sequences weigh more.
            double Mean(Func<KittiDrift, double> figure) => drifts.Sum(d => figure(d) * d.Segments) / drifts.Sum(d => d.Segments);
            terminal.Out.WriteLine(
                $"| all segments | | | | {Mean(d => d.Percent):F3} | {Mean(d => d.DegreesPer100Metres):F3} | | |");
        }
        if (present.Length < Sequences)
            terminal.Out.WriteLine($"\nNot in {root}: {string.Join(", ", all.Except(present))}.");
        return ExitCode.Done;
    }
}
