using System.Numerics;
using CtSlam.Adjustment;
using CtSlam.Sensors;

namespace CtSlam.Tests.Adjustment;

public class SlowShapeTests
{
    [Theory]
    [InlineData(0.3f, true), InlineData(3.9f, false)]
    public void BeamsTurnedByDegreesAreNotCredible(float degrees, bool credible)
    {
        var given = LidarCorrection.None with { Beams = new Vector3[16] };
        var found = given with { Beams = [.. Enumerable.Repeat(new Vector3(float.DegreesToRadians(degrees), 0, 0), 16)] };
        Assert.Equal(credible, SlowShape.AreCredible([given], [found]));
    }
}
