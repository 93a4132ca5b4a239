using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using CtSlam.Cli.Shell;
using Perfolizer.Horology;

namespace CtSlam.Experiments;

/// <summary>Times <see cref="Kernels"/> with BenchmarkDotNet.</summary>
internal sealed class KernelBenchmark : CliCommand
{
    private readonly Argument<string> filter =
        new("PATTERN") { Description = "Which kernels to time, such as '*Map*'.", DefaultValueFactory = _ => "*" };

    public KernelBenchmark()
        : base("kernels", "Time the hot loops on one simulated sweep.", "experiments kernels '*Bin*'") => Add(filter);

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        Job job = Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(100)).WithWarmupCount(4).WithIterationCount(8);
        IConfig config = DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default)
            .WithArtifactsPath(Path.Combine(Path.GetTempPath(), "ctslam-kernels"));
        return BenchmarkRunner.Run<Kernels>(config, ["--filter", call.GetRequiredValue(filter)]).Reports is [_, ..] reports
            && reports.All(report => report.Success) ? ExitCode.Done : ExitCode.Untrusted;
    }
}
