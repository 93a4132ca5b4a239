using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>How a gyroscope's rates best match a trajectory's.</summary>
/// <param name="OffsetSeconds">What to add to its stamps, to some hundredths of a second.</param>
/// <param name="Unexplained">The share of its variance that no linear map of the body's rates explains.</param>
/// <param name="Scale">Its rates' size over the body's.</param>
/// <param name="BodyByImu">The sum of the body's rates times its own, less their means.</param>
internal readonly record struct RateMatch(double OffsetSeconds, double Unexplained, double Scale, Mat3 BodyByImu);

/// <summary>
/// Finds an IMU's clock by its rates of turn, whatever its units, extrinsics and bias, and however far off the clock is.
/// </summary>
internal sealed class RateAlignment(ImuReadings readings)
{
    private const double StepSeconds = RateTable.StepSeconds, NearSeconds = 0.5;
    private const int StepsBetweenMeans = 4, FewestMeans = 16, MostMeans = 300;
    private readonly RateTable gyro = RateTable.Of(readings);

    /// <summary>For how many seconds the body's rate of turn clearly differed from its mean.</summary>
    public static double ExcitedSeconds(Trajectory trajectory)
    {
        Vec3[] rates = RateTable.Of(trajectory).Means;
        Vec3 mean = rates.Aggregate(Vec3.Zero, (sum, rate) => sum + rate) / rates.Length;
        return StepSeconds * rates.Count(rate => (rate - mean).Length > 0.012);
    }

    /// <summary>The best match, or null if the IMU's samples overlap too little at any offset.</summary>
    public RateMatch? Match(Trajectory trajectory)
    {
        Vec3[] body = RateTable.Of(trajectory).Means;
        // The liveliest instants tell the most, and bound the work after a long rest.
        int[] steps = [.. Enumerable.Range(0, body.Length / StepsBetweenMeans).Select(k => k * StepsBetweenMeans)
            .OrderByDescending(step => body[step].LengthSquared).Take(MostMeans).Order()];
        RateMatch? near = null, far = null;
        for (int shift = -body.Length; shift < gyro.Means.Length; shift++)
        {
            if (MatchAt(body, steps, shift, trajectory.Start - gyro.Start - shift * StepSeconds) is not RateMatch match)
                continue;
            ref RateMatch? best = ref Math.Abs(match.OffsetSeconds) < NearSeconds ? ref near : ref far;
            if (best is null || match.Unexplained < best.Value.Unexplained)
                best = match;
        }
        // Motions repeat, so the stamps are believed unless another offset is far better.
        return near is null || far?.Unexplained < 0.4 * near.Value.Unexplained ? far : near;
    }

    private RateMatch? MatchAt(Vec3[] body, int[] steps, int shift, double offsetSeconds)
    {
        (Vec3 bodySum, Vec3 imuSum, Sym3 bodySquares, Mat3 products) = (default, default, default, default);
        (double imuSquares, int count) = (0, 0);
        foreach (int step in steps)
        {
            if ((uint)(step + shift) >= gyro.Means.Length || !gyro.Means[step + shift].IsFinite)
                continue;
            (Vec3 a, Vec3 b) = (body[step], gyro.Means[step + shift]);
            (bodySum, imuSum, imuSquares, count) = (bodySum + a, imuSum + b, imuSquares + b.LengthSquared, count + 1);
            bodySquares += Sym3.Outer(a);
            products += Mat3.Outer(a, b);
        }
        if (count < Math.Max(FewestMeans, steps.Length / (Math.Abs(offsetSeconds) < NearSeconds ? 4 : 2)))
            return null;
        bodySquares -= 1.0 / count * Sym3.Outer(bodySum);
        products -= Mat3.Outer(bodySum / count, imuSum);
        imuSquares -= imuSum.LengthSquared / count;
        Mat3 inverse = (bodySquares + Sym3.Diagonal(1e-4 * bodySquares.Trace + 1e-12)).ToMatrix().Inverse();
        double explained = (products.Transposed() * inverse * products).Trace;
        return new(offsetSeconds, 1 - explained / (imuSquares + 1e-12), Math.Sqrt(imuSquares / bodySquares.Trace), products);
    }
}
