using System.Numerics;
using CtSlam.Solving;
using FftFlat;

namespace CtSlam.Inertial;

/// <summary>How much of a body's turning is too quick for a curve to follow, by the gyroscope's spectrum.</summary>
internal sealed class Vibration
{
    private const int Block = 128, MostBlocks = 400;
    private readonly double[] squaredRadians = new double[Block / 2];
    private readonly double hertzPerBin;

    public Vibration(ImuReadings readings)
    {
        ReadOnlySpan<ImuReading> all = readings.All;
        hertzPerBin = 1 / (Block * readings.PeriodSeconds);
        FastFourierTransform transform = new(Block);
        Complex[] values = new Complex[Block];
        double[] power = new double[Block / 2];
        int blocks = 0;
        for (int first = 1; first + Block < all.Length; first += Math.Max(Block, all.Length / MostBlocks))
        {
            if (!readings.IsUnbroken(all[first].Time, all[first + Block - 1].Time))
                continue;
            blocks++;
            for (int axis = 0; axis < 3; axis++)
            {
                // Hann's window, scaled to keep the power.
                for (int i = 0; i < Block; i++)
                    values[i] = all[first + i].Value.Gyro[axis] * (1 - Math.Cos(Math.Tau * i / Block)) / Math.Sqrt(1.5);
                transform.Forward(values);
                for (int bin = 1; bin < power.Length; bin++)
                    power[bin] += 2 * Math.Pow(values[bin].Magnitude / Block, 2);
            }
        }
        // The sensor's own noise is the level of the upper half.
        double noise = Median.Lower(power[(Block / 4)..]) ?? 0;
        for (int bin = 1; bin < power.Length && blocks > 0; bin++)
            squaredRadians[bin] = Math.Max(0, power[bin] - noise) / blocks / Math.Pow(Math.Tau * bin * hertzPerBin, 2);
    }

    /// <summary>The RMS angle of the turning above a frequency.</summary>
    public double RadiansAbove(double hertz) => Math.Sqrt(squaredRadians.Skip((int)Math.Ceiling(hertz / hertzPerBin)).Sum());
}
