using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Formats;
using CtSlam.Formats.Tests.Clouds;
using CtSlam.Sensors;

namespace CtSlam.Experiments;

internal sealed class ReaderBenchmark : CliCommand
{
    private const double LeastCpuSeconds = 1;
    private const int MadeScans = 30;

    private readonly Argument<string[]> recordings = new("RECORDING")
    {
        Description = "Recordings of any format; by default, made-up scans, bags and captures of about 128,000 points a sweep.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<int?> count = CommonOptions.WholeNumber("--count", 1, "How many sweeps of each to read.");

    public ReaderBenchmark()
        : base("readers", "Measure how fast recordings are read, on one core.",
            "experiments readers", "experiments readers drive.bag --count 200")
    {
        Add(recordings);
        Add(count);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        using TemporaryFolder scratch = new();
        terminal.Out.WriteLine(
            "| recording | format | million points a CPU second | kB allocated a sweep | MB kept after a pass |");
        terminal.Out.WriteLine("|---|---|---|---|---|");
        foreach (string path in call.GetValue(recordings) is [_, ..] given ? given : Make(scratch))
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            terminal.Out.WriteLine(Measure(path, call.GetValue(count)));
        }
        return ExitCode.Done;
    }

    /// <summary>The first pass fills the file cache and the pools, and is not counted.</summary>
    private static string Measure(string path, int? count)
    {
        Recording recording = Recordings.Open([path], new() { Count = count, MotionCompensated = false }, new() { Threads = 1 });
        Pass(recording);
        (long points, long sweeps, long kept) = (0, 0, GC.GetTotalMemory(forceFullCollection: true));
        (long allocated, TimeSpan started) = (GC.GetTotalAllocatedBytes(), Environment.CpuUsage.TotalTime);
        double Seconds() => (Environment.CpuUsage.TotalTime - started).TotalSeconds;
        while (Seconds() < LeastCpuSeconds)
        {
            (long morePoints, long moreSweeps) = Pass(recording);
            (points, sweeps) = (points + morePoints, sweeps + moreSweeps);
        }
        return $"| {Path.GetFileName(Path.TrimEndingDirectorySeparator(path))} "
            + $"| {recording.Format} | {points / Seconds() / 1e6:F0} "
            + $"| {(GC.GetTotalAllocatedBytes() - allocated) / 1e3 / sweeps:F0} | {kept / 1e6:F0} |";
    }

    private static (long Points, long Sweeps) Pass(Recording recording)
    {
        (long points, long sweeps) = (0, 0);
        foreach (Sweep sweep in recording.ReadSweeps())
        {
            (points, sweeps) = (points + sweep.Count, sweeps + 1);
            sweep.Dispose();
        }
        return (points, sweeps);
    }

    private static string[] Make(TemporaryFolder scratch)
    {
        TestScan scan = TestScan.Turn(beams: 64, columns: 2000);
        (string Name, string Extension, Action<string> Write)[] kinds =
        [
            ("ply", ".ply", scan.Write),
            ("ply-without-times", ".ply", scan.WithoutTimes().Write),
            ("pcd", ".pcd", scan.Write),
            ("pcd-compressed", ".pcd", path => TestClouds.WritePcd(path, scan, "binary_compressed")),
            ("pcd-ascii", ".pcd", path => TestClouds.WritePcd(path, scan, "ascii")),
            ("las", ".las", scan.Write),
            ("bin-by-rows", ".bin", path => TestClouds.WriteBin(path, scan.SortedAsKitti(), BinLayout.Kitti)),
            ("bin-nclt", ".bin", path => TestClouds.WriteBin(path, scan, BinLayout.Nclt)),
        ];
        foreach ((string name, string extension, Action<string> write) in kinds)
        {
            string first = Path.Combine(Directory.CreateDirectory(scratch[name]).FullName, "0" + extension);
            write(first);
            for (int i = 1; i < MadeScans; i++)
                File.Copy(first, Path.Combine(scratch[name], i + extension));
        }
        return [.. kinds.Select(kind => scratch[kind.Name]), .. StreamSamples.Make(scratch)];
    }
}
