using CtSlam.Geometry;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Tests.Places;

namespace CtSlam.Tests.Refinement;

public class AntennaFitTests
{
    private static readonly Pose EnuFromTrue = new(Rotation.Exp(new(0, 0, 2.4)), new(300, -200, 40));
    private static readonly SimulatedDrive Truth = Scenes.Block().WithResolution(8, 64);

    [Fact]
    public void TurnsShowTheLeverArmAndTheClock()
    {
        var (antenna, seconds) = Find(new(-1.2, 0.6, 0), lateSeconds: 0.2, sigmaMetres: 0.02);

        Assert.InRange((antenna - new Vec3(-1.2, 0.6, 0)).Length, 0, 0.15);
        Assert.InRange(seconds, -0.215, -0.185);
    }

    [Theory]
    [InlineData(0, 0.02)]
    [InlineData(0.3, 2)]
    public void WhatIsRightOrDoesNotShowStaysAsGiven(double leverMetres, double sigmaMetres) =>
        Assert.Equal((Vec3.Zero, 0), Find(new(leverMetres, 0, 0), lateSeconds: 0, sigmaMetres));

    private static (Vec3, double) Find(Vec3 antenna, double lateSeconds, double sigmaMetres)
    {
        Noise noise = new(1, 99);
        PositionFix[] fixes = [.. Enumerable.Range(0, (int)Truth.Seconds).Select(second => Truth.Start + second).Select(time =>
            new PositionFix(
                time + lateSeconds, EnuFromTrue * Truth.PoseAt(time) * antenna + sigmaMetres * noise.NormalVector(),
                sigmaMetres))];
        var trajectory = Surveyed.Drifted(Truth, new(new(0, 0, 1e-5), new(0.001, 0, 0)));
        return AntennaFit.Find(fixes, trajectory, Vec3.UnitZ, Vec3.Zero, [0, 1, 2]);
    }
}
