using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Folders;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Sensors;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Formats.Tests.Points;

public class LostPacketsTests
{
    private static readonly World Hall = new([Solid.Ball(Vec3.Zero, 10)]);

    [Theory, InlineData(false), InlineData(true)]
    public void SkyBeforeADomeOrARosetteIsNoLoss(bool dome)
    {
        // The first sweeps are taken indoors, so that the reader cannot learn from them to expect holes.
        var outdoors = Scenes.Street() with { LidarModels = [dome ? LidarModel.Dome(12_000) : LidarModel.Rosette(12_000)] };
        SimulatedDrive[] places = [outdoors, outdoors with { World = new([Props.Ground]) }];
        using var folder = new ScanFolderBuilder(
            60, i => Scan(i < 5 ? Indoors(outdoors.LidarModels[0]) : places[i / 32], i));
        Assert.Empty(folder.WithStamps().AssertTimes().Warnings);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void ADomeOrARosetteThatStopsDeadHasLostPackets(bool dome)
    {
        var drive = Indoors(dome ? LidarModel.Dome() : LidarModel.Rosette());
        using var folder = new ScanFolderBuilder(
            8, i => Scan(drive, i).Change(points => points.Where(point => i != 6 || point.Seconds is < 0.04 or > 0.05)));
        Assert.Contains("6.ply: the sweep is incomplete", folder.WithStamps().AssertTimes().Warnings.Single());
    }

    [Theory, InlineData(true, 360), InlineData(false, 360), InlineData(true, 150)]
    public void ASpinningLidarsLossIsFoundHoweverUnevenTheRestIs(bool clockwise, int columnsInView)
    {
        using var folder = new ScanFolderBuilder(8, i => TestScan.Turn(32, 360, clockwise, seed: i).Change(points => points
            .Where(point => point.Column < columnsInView && (point.Column > 40 || point.Beam > 24))
            .Where(point => i != 6 || point.Column is < 80 or > 110)));
        Assert.Contains("6.ply: the sweep is incomplete", folder.WithStamps().AssertTimes().Warnings.Single());
    }

    private static SimulatedDrive Indoors(LidarModel lidar) =>
        new("hall", Hall, _ => Pose.Identity, 1, 1) { LidarModels = [lidar] };

    private static TestScan Scan(SimulatedDrive drive, int index)
    {
        using var sweep = drive.Trace(index);
        TestPoint At(int i) => new(new(sweep.X[i], sweep.Y[i], sweep.Z[i]), 0, i, sweep.OffsetSeconds[i], sweep.OffsetSeconds[i]);
        return new([.. Enumerable.Range(0, sweep.Count).Select(At)], new("time", ScalarType.Float32));
    }
}
