using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>
/// Follows an IMU's clock along a whole drive: each lively window of the lidar's turning is found in the gyroscope's, and the
/// offsets are joined into lines of one slope, with steps between them.
/// </summary>
internal static class ClockTracking
{
    private const int WindowSteps = 60, Stride = 3, NearSteps = 12, FarSteps = 2400, FewestWindows = 2;
    private const double Step = RateTable.StepSeconds, WindowSeconds = WindowSteps * Step;

    /// <summary>A window is recognised if what is left of it is under this share.</summary>
    private const double MostUnexplained = 0.25;

    /// <summary>The window refines the offset by less than the first, and only a change by the second is a step.</summary>
    private const double NegligibleSeconds = 0.01, LeastStepSeconds = 0.03, WorstSigmaSeconds = 0.01, LeastSigmaSeconds = 0.001;

    /// <summary>The pieces, by the IMU's own stamps; none if the calibration's one offset holds throughout.</summary>
    public static List<ClockPiece> Along(Trajectory trajectory, PreparedImu imu)
    {
        List<Offset> offsets = Offsets(RateTable.Of(trajectory), RateTable.Of(imu.Readings), imu.Calibration);
        if (offsets.Count(offset => Math.Abs(offset.Seconds) > NegligibleSeconds + 4 * offset.Sigma) < FewestWindows)
            return [];
        double drift = Median.Lower(offsets.Zip(offsets.Skip(1), (a, b) => (b.Seconds - a.Seconds) / (b.Stamp - a.Stamp))) ?? 0;
        List<List<Offset>> runs = [];
        foreach (Offset offset in offsets)
        {
            if (runs is not [.., [.., Offset last]]
                || Math.Abs(offset.Seconds - last.Seconds - drift * (offset.Stamp - last.Stamp))
                > LeastStepSeconds + 4 * (offset.Sigma + last.Sigma))
                runs.Add([]);
            runs[^1].Add(offset);
        }
        runs.RemoveAll(run => run.Count < FewestWindows || run[^1].Stamp <= run[0].Stamp);
        return runs.Count == 0 ? [] : Lines(runs, imu);
    }

    private static List<Offset> Offsets(RateTable body, RateTable gyro, ImuCalibration calibration)
    {
        List<Offset> offsets = [];
        double onClock = (body.Start - gyro.Start) / Step, shift = onClock;
        for (int first = 0; first + WindowSteps <= body.Means.Length; first += WindowSteps)
        {
            Vec3[] expected = [.. body.Means[first..(first + WindowSteps)].Where((_, k) => k % Stride == 0)
                .Select(rate => calibration.ImuFromBody.Rotation * rate)];
            double variance = Misfit(expected, null, 0);
            double slope = Math.Sqrt(expected.Zip(expected.Skip(1), (a, b) => (b - a).LengthSquared).Average()) / (Stride * Step);
            double Cost(double at) => Misfit(expected, gyro, first + at) is double cost and >= 0 ? cost : double.PositiveInfinity;
            double Best(double around, int reach, double step) =>
                Enumerable.Range(-reach, 2 * reach + 1).Select(k => around + k * step).MinBy(Cost);
            bool Fits(double at) => Cost(at) < MostUnexplained * MostUnexplained * variance;
            // Gentler turning than this cannot be timed, and is mostly the lidar's own jitter.
            const double LeastVariance = 0.02 * 0.02;
            if (variance < LeastVariance)
                continue;
            double found = Best(Best(shift, NearSteps, 1), 20, 0.05);
            if (!Fits(found) && !Fits(found = Best(Best(shift, FarSteps, 1), 20, 0.05)))
                continue;
            // The means overlap, so a window has about five independent ones.
            double sigma = Math.Max(LeastSigmaSeconds, Math.Sqrt(Cost(found) / 5) / slope);
            if (sigma > WorstSigmaSeconds)
                continue;
            offsets.Add(new(gyro.Start + (first + found + WindowSteps / 2.0) * Step, (onClock - found) * Step, sigma));
            shift = found;
        }
        return offsets;
    }

    /// <summary>The variance of the difference, since its mean is the gyroscope's bias.</summary>
    private static double Misfit(Vec3[] expected, RateTable? gyro, double firstStep)
    {
        (Vec3 sum, double squares) = (Vec3.Zero, 0);
        for (int k = 0; k < expected.Length && double.IsFinite(squares); k++)
        {
            Vec3 error = expected[k] - (gyro?.At(firstStep + k * Stride) ?? Vec3.Zero);
            (sum, squares) = (sum + error, squares + error.LengthSquared);
        }
        return Math.Abs(squares / expected.Length - (sum / expected.Length).LengthSquared);
    }

    /// <summary>Where a step lies between two windows is not known, so the samples there are in no piece.</summary>
    private static List<ClockPiece> Lines(List<List<Offset>> runs, PreparedImu imu)
    {
        (Timestamp origin, Timestamp end) = (imu.Readings.All[0].Time - 1, imu.Readings.All[^1].Time + 1);
        double Mean(List<Offset> run, Func<Offset, double> of) =>
            run.Sum(offset => offset.Weight * of(offset)) / run.Sum(offset => offset.Weight);
        double[] middles = [.. runs.Select(run => Mean(run, offset => offset.Stamp - origin))];
        double Moment(Func<Offset, int, double> of) => runs.Index().Sum(run =>
            run.Item.Sum(offset => offset.Weight * (offset.Stamp - origin - middles[run.Index]) * of(offset, run.Index)));
        double drift = Moment((offset, _) => offset.Seconds) / Moment((offset, run) => offset.Stamp - origin - middles[run]);
        double toOwnClock = -imu.Calibration.TimeOffsetSeconds;
        return [.. runs.Select((run, i) =>
        {
            Timestamp from = i == 0 ? origin : run[0].Stamp - WindowSeconds / 4;
            Timestamp to = i == runs.Count - 1 ? end : run[^1].Stamp + WindowSeconds / 4;
            double shift = Mean(run, offset => offset.Seconds) + drift * (from - origin - middles[i]);
            return new ClockPiece(from + toOwnClock, to + toOwnClock, shift, drift);
        })];
    }

    /// <summary>What must be added to a calibrated stamp.</summary>
    private readonly record struct Offset(Timestamp Stamp, double Seconds, double Sigma)
    {
        public double Weight => 1 / (Sigma * Sigma);
    }
}
