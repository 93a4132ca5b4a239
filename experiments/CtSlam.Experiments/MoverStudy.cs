using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>How much of the movers' trails is removed, and how much that stands still goes with them.</summary>
internal sealed class MoverStudy : CliCommand
{
    private const double TrailMetres = 0.25, StaticMetres = 0.05;
    private const int SamplePoints = 100_000;

    public MoverStudy()
        : base("movers", "Score the removal of movers on simulated drives, mapped along their true trajectories.",
            "experiments movers") =>
        Add(CommonOptions.Threads());

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        terminal.Out.WriteLine(
            "| scene | beams | trails (% of map) | trails removed (%) | static removed (%) | median error (mm) |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|");
        foreach ((SimulatedDrive scene,
            int beams) in new[] { (Scenes.Street(), 64), (Scenes.Street(), 16), (Scenes.Highway(), 64), (Scenes.Handheld(), 64) })
        {
            SimulatedDrive drive = scene.WithResolution(beams, 1024);
            using MapStore all = Map(drive, keepMovers: true, terminal.Context),
                cleaned = Map(drive, keepMovers: false, terminal.Context);
            // Sharpening creases may move a point differently once its neighbours are gone, so points are matched by what they
            // were made of.
            HashSet<(double, float, float)> left = [.. Sample(cleaned, 1).Select(entry => Identity(entry.Point))];
            (double Error, bool Removed)[] points =
            [
                .. Sample(all, Math.Max(1, all.PointCount / SamplePoints))
                    .Select(entry => (drive.World.DistanceTo(entry.Position), !left.Contains(Identity(entry.Point)))),
            ];
            string Removed(Func<double, bool> kind) =>
                $"{points.Where(point => kind(point.Error)).Average(point => (double?)(point.Removed ? 100 : 0)):F2}";
            double[] errors = [.. points.Where(point => !point.Removed).Select(point => point.Error).Order()];
            terminal.Out.WriteLine(
                $"| {drive.Name} | {beams} | {100.0 * points.Count(point => point.Error > TrailMetres) / points.Length:F1} "
                + $"| {Removed(error => error > TrailMetres)} | {Removed(error => error < StaticMetres)} "
                + $"| {1000 * errors[errors.Length / 2]:F1} |");
        }
        return ExitCode.Done;
    }

    private static (double, float, float) Identity(MapPoint point) => (point.Seconds, point.Weight, point.RangeMetres);

    private static IEnumerable<(Vec3 Position, MapPoint Point)> Sample(MapStore map, long stride) =>
        map.Pieces.SelectMany(piece =>
            map.Sample(piece, stride), (piece, point) => (map.Grid.OriginOf(piece.Tile) + point.Position.ToDouble(), point));

    private static MapStore Map(SimulatedDrive drive, bool keepMovers, RunContext context)
    {
        MapSettings settings = new() { KeepMovers = keepMovers };
        MapStore map = new(new MemoryStream(), settings.Grid);
        new MapBuilder(Trajectory.Fit(drive.TruePoses()), [Pose.Identity], settings, context)
            .Build(drive, new MemoryStream(), map);
        return map;
    }
}
