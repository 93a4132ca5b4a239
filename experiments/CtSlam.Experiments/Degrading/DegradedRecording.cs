using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Experiments.Degrading;

/// <summary>A recording of one lidar with faults put into it as it is read. Times are seconds from its first sweep.</summary>
internal sealed record DegradedRecording(IRecording Source, Timestamp Start, double Seconds) : IRecording
{
    public string Name => Source.Name;

    public IReadOnlyList<Lidar> Lidars => Source.Lidars;

    /// <summary>Whether a sweep is kept, by its number and its time.</summary>
    public Func<int, double, bool> Keeps { get; init; } = (_, _) => true;

    /// <summary>Changes a sweep's returns, given its number and its time.</summary>
    public Action<Sweep, int, double> ChangeReturns { get; init; } = (_, _, _) => { };

    /// <summary>What the lidar's clock reads at a true time. It never goes back.</summary>
    public Func<double, double> LidarClock { get; init; } = seconds => seconds;

    /// <summary>Changes or drops an IMU sample, given its time; null for no IMU at all.</summary>
    public Func<ImuSample, double, ImuSample?>? ChangeImu { get; init; } = (sample, _) => sample;

    /// <summary>The true time of each sweep's middle, by its stamp, as far as it has been read.</summary>
    public SortedList<Timestamp, Timestamp> TrueTimes { get; init; } = [];

    public DegradedRecording Keeping(Func<int, double, bool> keeps) =>
        this with { Keeps = (number, seconds) => Keeps(number, seconds) && keeps(number, seconds) };

    public DegradedRecording WithReturns(Action<Sweep, int, double> change) =>
        this with { ChangeReturns = ChangeReturns + change };

    public DegradedRecording WithClock(Func<double, double> clock) =>
        this with { LidarClock = seconds => clock(LidarClock(seconds)) };

    public DegradedRecording WithImu(Func<ImuSample, double, ImuSample?> change) => ChangeImu is null
        ? this
        : this with
        {
            ChangeImu = (sample, seconds) => ChangeImu(sample, seconds) is ImuSample kept ? change(kept, seconds) : null,
        };

    public IEnumerable<Sweep> ReadSweeps()
    {
        foreach ((int number, Sweep sweep) in Source.ReadSweeps().Index())
        {
            Timestamp trueMiddle = sweep.Middle;
            double seconds = trueMiddle - Start;
            if (Keeps(number, seconds))
                ChangeReturns(sweep, number, seconds);
            if (!Keeps(number, seconds) || sweep.Count == 0)
            {
                sweep.Dispose();
                continue;
            }
            sweep.Start += LidarClock(seconds) - seconds;
            lock (TrueTimes)
                TrueTimes[sweep.Middle] = trueMiddle;
            yield return sweep;
        }
    }

    public ImuLog? ReadImu() => ChangeImu is not null && Source.ReadImu() is ImuLog log
        ? log with { Samples = [.. log.Samples.Select(sample => ChangeImu(sample, sample.Time - Start)).OfType<ImuSample>()] }
        : null;
}
