using System.Numerics;
using CtSlam.Formats.Points;
using CtSlam.Sensors;

namespace CtSlam.Formats.Timing;

/// <summary>What one scan's time field holds, in its own unit, leaving out stray values.</summary>
/// <param name="Min">The earliest time.</param>
/// <param name="Max">The latest.</param>
/// <param name="Varies">Whether it has enough different values to time the points.</param>
/// <param name="Turns">How far azimuth runs anticlockwise, if it runs steadily with time; otherwise zero.</param>
internal readonly record struct TimeSample(double Min, double Max, bool Varies, double Turns)
{
    private const int Picks = 509, FewestDistinct = 8;

    public double Span => Max - Min;

    /// <summary>Whether it is from a head that turns about once a sweep.</summary>
    public bool FollowsAzimuth => Turns != 0;

    public static TimeSample Of(RawSweep raw)
    {
        List<(double Time, double Azimuth)> picks = [];
        for (int pick = 0, count = Math.Min(Picks, raw.Times.Length); pick < count; pick++)
        {
            int i = count < Picks ? pick : Spans.Spread(pick, raw.Times.Length);
            if (double.IsFinite(raw.Times[i]) && raw.Times[i] != 0)
                picks.Add((raw.Times[i], Math.Atan2(raw.Points.Y[i], raw.Points.X[i])));
        }
        if (picks.Count == 0)
            return default;

        picks.Sort();
        double low = picks[picks.Count / 10].Time, high = picks[picks.Count * 9 / 10].Time, min = low, max = high;
        foreach (double time in raw.Times)
        {
            if (time >= low - (high - low) && time <= high + (high - low))
                (min, max) = (time < min ? time : min, time > max ? time : max);
        }
        bool varies = picks.DistinctBy(pick => pick.Time).Count() >= FewestDistinct && max > min;
        return new(min, max, varies, varies ? SteadyTurns(picks, min, max) : 0);
    }

    /// <summary>Whether single precision rounds times of this size to a few steps a sweep.</summary>
    public static bool IsTooCoarse(PointField field, double min, double max)
    {
        float largest = (float)Math.Max(Math.Abs(min), Math.Abs(max));
        return field.Type == ScalarType.Float32
            && largest > 1e3 && (float.BitIncrement(largest) - largest) * FewestDistinct > max - min;
    }

    /// <summary>
    /// Tries each rate of turning. A dome turns many times a sweep and fits none; a rosette swings to and fro, and fits
    /// standing still best.
    /// </summary>
    private static double SteadyTurns(List<(double Time, double Azimuth)> picks, double min, double max)
    {
        const int StepsATurn = 16, MostSteps = 36;
        const double FewestTurns = 0.25, LeastAgreement = 0.7;
        double Agreement(double turns)
        {
            Complex sum = 0;
            foreach ((double time, double azimuth) in picks)
                sum += Complex.FromPolarCoordinates(1, azimuth - Math.Tau * turns * (time - min) / (max - min));
            return sum.Magnitude / picks.Count;
        }
        double best = Enumerable.Range(-MostSteps, 2 * MostSteps + 1).Select(step => step / (double)StepsATurn).MaxBy(Agreement);
        return Math.Abs(best) >= FewestTurns && Agreement(best) > LeastAgreement ? best : 0;
    }
}
