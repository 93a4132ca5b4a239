using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Sensors;

namespace CtSlam.Tests.Sensors;

public class SpeckleTests
{
    [Theory, InlineData("spinning"), InlineData("rosette")]
    public void DropsGoAndSurfacesStayInTheirOrder(string lidar)
    {
        var drive = Scenes.StandingStill().WithResolution(32, 1024) with { Rain = new(Share: 0.1) };
        drive = lidar == "rosette" ? drive with { LidarModels = [LidarModel.Rosette(20_000)] } : drive;
        List<bool> isDrop = [];
        using var sweep = drive.Trace(3, onMover: isDrop);
        for (int i = 0; i < sweep.Count; i++)
            sweep.Intensity[i] = i;

        Speckle.Remove(sweep);

        int[] kept = [.. sweep.Intensity.ToArray().Select(index => (int)index)];
        Assert.Equal(kept.Order(), kept);
        Assert.InRange(kept.Count(i => isDrop[i]), 0, 0.08 * isDrop.Count(drop => drop));
        Assert.InRange(kept.Count(i => !isDrop[i]), 0.97 * isDrop.Count(drop => !drop), isDrop.Count);
    }

    [Theory, InlineData("street"), InlineData("indoor"), InlineData("crowd"), InlineData("hills"), InlineData("shaken")]
    public void ClearAirLosesNothing(string scene)
    {
        using var sweep = Scenes.ByName[scene](1).Trace(20);
        int count = sweep.Count;
        Speckle.Remove(sweep);
        Assert.Equal(count, sweep.Count);
    }
}
