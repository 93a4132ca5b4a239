using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Experiments;
using CtSlam.Experiments.Degrading;

CliCommand[] studies =
[
    new KeypointStudy(),
    new AccuracyBenchmark(),
    new KittiBenchmark(),
    new DegradationStudy(),
    new SpeedBenchmark(),
    new KernelBenchmark(),
    new LengthStudy(),
    new RunJob(),
    new LoopStudy(),
    new HalvesStudy(),
    new GnssStudy(),
    new CoverageStudy(),
    new GrowthStudy(),
    new FleetStudy(),
    new FleetJob(),
    new MapStudy(),
    new MoverStudy(),
    new ModelStudies(),
    new ReaderBenchmark(),
    new FuzzStudy(),
];

Command root = new("experiments", "The benchmarks and studies behind the figures in the docs.");
return Terminal.OverConsole(terminal => CtSlam.Cli.Shell.CommandLine.Run(root, studies, args, terminal));
