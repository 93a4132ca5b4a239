using CtSlam.Solving;

namespace CtSlam.Tests.Solving;

public class RobustStatisticsTests
{
    [Theory]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(30)]
    public void AKernelsWeightIsTheSlopeOfItsCost(double squared)
    {
        FiniteDifferences.AssertJacobian([Cauchy.Weight(squared)], 1, step => [Cauchy.Cost(squared + step[0])]);
        FiniteDifferences.AssertJacobian([GemanMcClure.Weight(squared)], 1, step => [GemanMcClure.Cost(squared + step[0])]);
    }

    [Fact]
    public void AMedianIsOneOfTheValues()
    {
        Assert.Equal((2, 2), (Median.Of([9, 1, 2]), Median.Lower([9, 1, 2])));
        Assert.Equal((5, 2), (Median.Of([9, 1, 5, 2]), Median.Lower([9, 1, 5, 2])));
        Assert.Equal((double.NaN, null), (Median.Of([]), Median.Lower([])));
    }
}
