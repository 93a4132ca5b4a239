using CtSlam.Geometry;
using CtSlam.Simulation;
using CtSlam.Simulation.Sensors;

namespace CtSlam.Tests.Simulation;

public class GaitsTests
{
    [Theory, InlineData("hills"), InlineData("forest"), InlineData("aerial"), InlineData("shaken")]
    public void APerfectImuIntegratesToThePath(string scene)
    {
        const double Step = 5e-4;
        var drive = Scenes.ByName[scene](2) with { Seconds = 3, Imu = ImuModel.Perfect with { RateHertz = 1 / Step } };
        var samples = drive.ReadImu()!.Samples;
        var (rotation, position) = drive.PoseAt(drive.Start);
        var velocity = (drive.Path(1e-5).Translation - drive.Path(-1e-5).Translation) / 2e-5;
        foreach (var (from, to) in samples.Zip(samples.Skip(1)))
        {
            var next = rotation * Rotation.Exp(Step / 2 * (from.AngularVelocity + to.AngularVelocity));
            var acceleration = (rotation * from.SpecificForce + next * to.SpecificForce) / 2 - ImuModel.Gravity * Vec3.UnitZ;
            position += Step * (velocity + Step / 2 * acceleration);
            (rotation, velocity) = (next, velocity + Step * acceleration);
        }

        var truth = drive.PoseAt(samples[^1].Time);
        Assert.InRange((truth.Rotation.Inverse() * rotation).AngleRadians, 0, 1e-4);
        Assert.InRange((truth.Translation - position).Length, 0, 2e-3);
    }

    [Fact]
    public void ATrotRingsUpToTwentyHertzAndOnlyTheImuBuzzesAboveThat()
    {
        var drive = Scenes.ForestTrot() with { Seconds = 6 };
        double Strongest(ImuModel imu, int fromHertz, int toHertz)
        {
            var rates = (drive with { Imu = imu }).ReadImu()!.Samples.TakeLast(400).Select(s => s.AngularVelocity.Y).ToList();
            double Part(double hertz, Func<double, double> wave) => 4 * rates.Index().Average(rate =>
                rate.Item * Math.Pow(double.SinPi(rate.Index / 400.0), 2) * wave(Math.Tau * hertz * rate.Index / imu.RateHertz));
            return Enumerable.Range(4 * fromHertz, 4 * (toHertz - fromHertz))
                .Max(quarters => double.Hypot(Part(quarters / 4.0, Math.Sin), Part(quarters / 4.0, Math.Cos)));
        }

        Assert.InRange(Strongest(ImuModel.Perfect, 18, 20), 0.08, 0.3);
        Assert.InRange(Strongest(ImuModel.Perfect, 23, 100), 0, 1e-3);
        Assert.Equal(0.03, Strongest(ImuModel.Perfect with { GyroVibration = 0.03 }, 23, 100), 2e-3);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void ShakingReachesAboutTwoHundredDegreesASecond(int seed)
    {
        var drive = Scenes.Shaken(seed);
        double squares = drive.SweepTimes.Skip(12).Average(time => Math.Pow(drive.MotionAt(time).Velocity.Angular.Length, 2));
        Assert.InRange(double.RadiansToDegrees(Math.Sqrt(squares)), 150, 250);
    }
}
