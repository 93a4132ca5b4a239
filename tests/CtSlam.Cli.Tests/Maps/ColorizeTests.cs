using CtSlam.Geometry;
using CtSlam.Simulation;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Cli.Tests.Maps;

/// <summary>
/// A camera looks left from a car at 20 m/s, past a green pillar, at a wall with red and blue stripes a metre wide.
/// </summary>
public sealed class ColorizeTests : IDisposable
{
    private const int Width = 320, Height = 240;
    private const double Focal = 200, Barrel = -0.15, WallY = 6, PillarY = 3, PillarFrom = 9, PillarTo = 10;
    private static readonly Vec3 Red = new(255, 0, 0), Green = new(0, 255, 0), Blue = new(0, 0, 255), Grey = new(128, 128, 128);

    private static readonly SimulatedDrive Drive = new SimulatedDrive(
        "wall",
        new World([Solid.Between(new(-10, WallY, -3), new(30, 7, 3)),
            Solid.Between(new(PillarFrom, PillarY, -3), new(PillarTo, PillarY + 0.01, 3))]),
        time => new(Rotation.Identity, new(20 * time, 0, 0)), 1, 1)
    { LidarModels = [new() { Beams = 64, LowestDegrees = -30, HighestDegrees = 30 }] };

    private readonly TemporaryFolder folder = new();

    public ColorizeTests()
    {
        TrueRun.Write(Drive, folder["run"], withMap: true);
        Directory.CreateDirectory(folder["images"]);
        WriteCamera(Barrel);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(0.06)]
    [InlineData(-0.06)]
    public void IgnoringTheReadoutTimeGivesWrongColoursAndModellingItRightOnes(double readoutSeconds)
    {
        Photograph(readoutSeconds, 0.1, 0.2, 0.8);

        Assert.InRange(RightShare(Colorize("--readout", $"{readoutSeconds}")), 0.995, 1);
        Assert.InRange(RightShare(Colorize()), 0, 0.6);
        Assert.InRange(RightShare(Colorize("--time-offset", $"{readoutSeconds / 2}")), 0, 0.95);
    }

    [Fact]
    public void IgnoringTheLensGivesWrongColours()
    {
        Photograph(0, 0.1);
        double modelled = RightShare(Colorize());
        WriteCamera(0);

        Assert.InRange(modelled, 0.995, 1);
        Assert.InRange(RightShare(Colorize()), 0, 0.95);
    }

    [Fact]
    public void WhatAPillarHidesDoesNotTakeItsColour()
    {
        Photograph(0, 0.475);

        var points = Colorize();

        var behind = points.FindAll(point => point.Position is { Y: > 5, X: > 8.7 and < 10.3, Z: > -1.5 and < 1.5 });
        var pillar = points.FindAll(point => point.Position is { Y: < 4, X: > 9.05 and < 9.95, Z: > -1 and < 1 });
        Assert.True(behind.Count > 100 && pillar.Count > 100);
        Assert.All(behind, point => Assert.Equal(Grey, point.Colour));
        Assert.All(pillar, point => Assert.Equal(Green, point.Colour));
        Assert.Equal(points.FindAll(point => point.Colour != Grey), Colorize("--seen-only"));
        Assert.Equal(new Cloud(folder["run/map.ply"]).Positions, points.Select(point => point.Position));
    }

    [Fact]
    public void DamagedImagesAndThoseOutsideTheTrajectoryAreSkippedByName()
    {
        Photograph(0, 0.1, 0.2, 0.3, 5);
        File.WriteAllText(folder["images/1.bmp"], "not an image");
        File.WriteAllBytes(folder["images/2.bmp"], []);

        var call = Call.Succeed(Words());

        Assert.Contains("1.bmp: it cannot be decoded", call.Error);
        Assert.Contains("2.bmp: it cannot be decoded", call.Error);
        Assert.Contains("3.bmp: the image is outside the trajectory", call.Error);
    }

    [Fact]
    public void WrongCallsAreRefusedAndWriteNothing()
    {
        Photograph(0, 0.1);

        Assert.Contains("--time-offset", Call.Refuse(Words("--time-offset", "37")));
        Assert.Contains("--readout", Call.Refuse(Words("--readout", "30")));
        File.WriteAllText(folder["backwards.txt"], "-1 0 0 0\n0 0 -1 0\n0 -1 0 0\n");
        Assert.Contains("no image shows any point", Call.Refuse(Words("--camera-from-lidar", folder["backwards.txt"])));
        File.Delete(folder["images/times.txt"]);
        Assert.Contains("no stamps", Call.Refuse(Words()));
        Assert.False(File.Exists(folder["colour.ply"]));
    }

    [Fact]
    public void ACalibrationThatIsNestedTooDeeplyIsRefused()
    {
        Photograph(0, 0.5);
        File.WriteAllText(folder["camera.yaml"], string.Concat(Enumerable.Repeat("- ", 100_000)));
        Assert.Contains("nested too deeply", Call.Refuse(Words()));
    }

    private static Vec3 StripeAt(double x) => ((int)Math.Floor(x) & 1) == 0 ? Red : Blue;

    /// <summary>Of the wall's coloured points that are clear of the stripes' edges.</summary>
    private static double RightShare(List<(Vec3 Position, Vec3 Colour)> points)
    {
        var judged = points.FindAll(point =>
            point.Position.Y > 5 && point.Colour != Grey && Math.Abs(point.Position.X - Math.Round(point.Position.X)) > 0.08);
        Assert.True(judged.Count > 2000);
        return judged.Average(point => (point.Colour - StripeAt(point.Position.X)).Length < 30 ? 1.0 : 0);
    }

    private static Vec3 Seen(int column, int row, double cameraX)
    {
        double u = (column - 159.5) / Focal, v = (row - 119.5) / Focal, undistort = 1;
        for (int i = 0; i < 40; i++)
            undistort = 1 / (1 + Barrel * (u * u + v * v) * undistort * undistort);
        return cameraX + u * undistort * PillarY is > PillarFrom and < PillarTo
            ? Green
            : StripeAt(cameraX + u * undistort * WallY);
    }

    private void WriteCamera(double barrel) => File.WriteAllText(folder["camera.yaml"], $"""
        cam0:
          camera_model: pinhole
          intrinsics: [{Focal}, {Focal}, 159.5, 119.5]
          distortion_model: radtan
          distortion_coeffs: [{barrel}, 0, 0, 0]
          resolution: [{Width}, {Height}]
          T_cam_lidar: [[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]
        """);

    private void Photograph(double readoutSeconds, params double[] seconds)
    {
        File.WriteAllLines(folder["images/times.txt"], seconds.Select(time => $"{Drive.Start + time}"));
        foreach (var (index, time) in seconds.Index())
        {
            using var bitmap = new BinaryWriter(File.Create(folder[$"images/{index}.bmp"]));
            bitmap.Write("BM"u8);
            Array.ForEach([54 + 3 * Width * Height, 0, 54, 40, Width, Height, 1 + (24 << 16), 0, 0, 0, 0, 0, 0], bitmap.Write);
            for (int row = Height - 1; row >= 0; row--)
            {
                double cameraX = 20 * (time + readoutSeconds * row / (Height - 1));
                foreach (var (red, green, blue) in Enumerable.Range(0, Width).Select(column => Seen(column, row, cameraX)))
                    bitmap.Write([(byte)blue, (byte)green, (byte)red]);
            }
        }
    }

    private string[] Words(params string[] flags) =>
        ["colorize", folder["run"], "--images", folder["images"], "--camera", folder["camera.yaml"], "-o", folder["colour.ply"],
            .. flags];

    private List<(Vec3 Position, Vec3 Colour)> Colorize(params string[] flags)
    {
        Call.Succeed(Words(flags));
        var cloud = new Cloud(folder["colour.ply"]);
        return [.. cloud.Positions.Zip(cloud.Vectors("red", "green", "blue"))];
    }
}
