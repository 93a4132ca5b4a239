using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>
/// An accelerometer's readings over a span, integrated in a frame that moves with the trajectory. They are turned by the
/// trajectory's own rotation, which already holds what the gyroscope knows.
/// </summary>
/// <param name="Seconds">The span's length.</param>
/// <param name="Sum">∫ f dt.</param>
/// <param name="SumByBias">What a bias takes off <paramref name="Sum"/>.</param>
/// <param name="Moment">∫ (middle - t) f dt, whose noise is independent of the sum's.</param>
/// <param name="MomentByBias">What a bias takes off <paramref name="Moment"/>.</param>
/// <param name="NoiseDensitySquared">Of the readings' white noise, in (m/s²)² per Hz.</param>
internal readonly record struct Preintegration(
    double Seconds, Vec3 Sum, Mat3 SumByBias, Vec3 Moment, Mat3 MomentByBias, double NoiseDensitySquared)
{
    public static Preintegration Of(
        ReadOnlySpan<ImuReading> readings, Timestamp from, Timestamp to, Func<Timestamp, Rotation> frameFromImu)
    {
        Preintegration total = new() { Seconds = to - from };
        for (int i = 0; i < readings.Length; i++)
        {
            // A reading stands for the time that is nearer to it than to its neighbours.
            double begin = i == 0 ? 0 : (readings[i - 1].Time - from + (readings[i].Time - from)) / 2;
            double end = i == readings.Length - 1 ? total.Seconds : (readings[i + 1].Time - from + (readings[i].Time - from)) / 2;
            double width = end - begin, arm = (total.Seconds - begin - end) / 2;
            Mat3 turned = width * frameFromImu(readings[i].Time).ToMatrix();
            Vec3 force = turned * readings[i].Value.Accel;
            total = new(
                total.Seconds, total.Sum + force, total.SumByBias + turned, total.Moment + arm * force,
                total.MomentByBias + arm * turned,
                total.NoiseDensitySquared + readings[i].AccelVariance * width * width / total.Seconds);
        }
        return total;
    }

    /// <summary>The mean force over two equal spans in one frame, weighted by a triangle that peaks where they meet.</summary>
    public static (Vec3 Force, Mat3 ByBias) TriangularMean(in Preintegration first, in Preintegration second)
    {
        double bySum = 0.5 / first.Seconds, byMoment = 1 / (first.Seconds * first.Seconds);
        return (bySum * (first.Sum + second.Sum) + byMoment * (second.Moment - first.Moment),
            bySum * (first.SumByBias + second.SumByBias) + byMoment * (second.MomentByBias - first.MomentByBias));
    }
}
