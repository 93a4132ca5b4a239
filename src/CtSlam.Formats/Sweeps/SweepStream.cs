using CtSlam.Execution;
using CtSlam.Formats.Checks;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>One pass over a source: the chosen scans, decoded, timed and in order, without the damaged ones.</summary>
internal sealed class SweepStream(
    RecordingSource source, ReadSettings settings, RunContext context, Func<int, ScanDecoder> decoderOf, RecordingClock clock)
{
    private readonly Faults faults = new(source.Name, context);
    private readonly LidarPass[] lidars = [.. source.Lidars.Select(_ => new LidarPass())];
    private Timestamp? origin;
    private double reachedSeconds;

    /// <summary>How many of a lidar's scans could not be decoded so far.</summary>
    public int Skipped(int lidar) => lidars[lidar].Undecoded;

    public IEnumerable<Sweep> Read()
    {
        if (source.Lidars.Count == 0)
            throw new InputException(
                source.Name, null, "it holds no lidar data", "Run 'ctslam info' on it to see what it holds.");

        using SweepOrder order = new(lidars.Length, (sweep, kind, cause) => faults.Add(kind, sweep.Place, cause, MarkOf(sweep)));
        foreach ((Scan scan, int index) in ChosenScans())
        {
            if (Decode(scan, index) is Sweep decoded)
                order.Add(decoded);
            while (Take(order, atEnd: false) is Sweep sweep)
                yield return sweep;
        }
        while (Take(order, atEnd: true) is Sweep sweep)
            yield return sweep;

        if (lidars.All(lidar => lidar.Taken == 0))
        {
            faults.SumUp();
            throw NothingUsable();
        }
        SumUp();
        foreach ((int index, LidarPass lidar) in lidars.Index())
        {
            // Copies of sweeps that were used are no loss.
            int offered = lidar.Chosen - lidar.Freezes.Copies;
            if (2 * lidar.Taken < offered)
                (index == 0 ? context.Distrust : context.Warn)(
                    $"{SubjectOf(index)}: most of the input was skipped: only {lidar.Taken} of {offered} sweeps could be used.");
        }
    }

    /// <summary>Says what was found so far. A pass that reaches its end does so itself; one that stops early need not.</summary>
    public void SumUp()
    {
        faults.SumUp();
        foreach ((int index, LidarPass lidar) in lidars.Index())
        {
            lidar.Watch.Report(SubjectOf(index), isAlone: lidars.Length == 1, context);
            lidar.Freezes.Report(SubjectOf(index), context);
        }
    }

    private IEnumerable<(Scan Scan, int Index)> ChosenScans()
    {
        long end = settings.First + (settings.Count ?? (long)int.MaxValue);
        foreach (Scan scan in source.ReadScans())
        {
            if (scan.Lidar == 0 && lidars[0].Seen >= end)
                yield break;
            int index = lidars[scan.Lidar].Seen++;
            if (settings.First == 0 || lidars[0].Seen > settings.First)
                yield return (scan, index);
        }
    }

    private Sweep? Decode(Scan scan, int index)
    {
        LidarPass lidar = lidars[scan.Lidar];
        lidar.Chosen++;
        List<(string Kind, string Cause)> found = [];
        ScanDecoder decoder = lidar.Decoder ??= decoderOf(scan.Lidar);
        Sweep? sweep = decoder.Decode(scan, index, (kind, cause) => found.Add((kind, cause)));
        if (sweep is null)
        {
            lidar.Undecoded++;
            reachedSeconds += scan.Lidar == 0 && lidar.Chosen > 1 ? decoder.Times.PeriodSeconds : 0;
        }
        else
        {
            if (lidar.Previous is null)
                decoder.Announce(SubjectOf(scan.Lidar), context);
            (double shift, lidar.Previous) = (clock.ShiftOf(sweep, lidar.Previous), sweep.Start);
            sweep.Start -= shift;
            origin ??= sweep.Start;
            reachedSeconds = MarkOf(sweep).Seconds;
            if (lidar.Freezes.IsCopy(sweep, new(index, reachedSeconds)))
            {
                found = [(SweepOrder.Duplicates, "the sweep is a duplicate, with the points of the one before; it is skipped")];
                sweep.Dispose();
                sweep = null;
            }
            else
            {
                lidar.Watch.Add(sweep, new(index, reachedSeconds), scan.WorldFrame);
            }
        }
        found.ForEach(fault => faults.Add(fault.Kind, scan.Place, fault.Cause, new(index, reachedSeconds)));
        return sweep;
    }

    private Sweep? Take(SweepOrder order, bool atEnd)
    {
        Sweep? sweep = order.Take(atEnd);
        if (sweep is not null)
            lidars[sweep.Lidar].Taken++;
        return sweep;
    }

    private SweepMark MarkOf(Sweep sweep) => new(sweep.Number, sweep.Start - origin ?? 0);

    private string SubjectOf(int lidar) => lidars.Length > 1 ? $"{source.Name}, {source.Lidars[lidar].Name}" : source.Name;

    private InputException NothingUsable() => settings.First > 0 && lidars[0].Seen <= settings.First
        ? new(source.Name, null,
            $"--first {settings.First} skips all of its {Words.Count(lidars[0].Seen, "sweep")}", "Give a lower number.")
        : new(source.Name, null, $"it has no usable sweep{(faults.First is null ? "" : $" ({faults.First.TrimEnd('.')})")}",
            "Check that it was recorded and copied whole.");

    private sealed class LidarPass
    {
        public SweepWatch Watch { get; } = new();

        public Freezes Freezes { get; } = new();

        public ScanDecoder? Decoder { get; set; }

        /// <summary>The last sweep's start, as stored.</summary>
        public Timestamp? Previous { get; set; }

        public int Seen { get; set; }

        public int Chosen { get; set; }

        public int Undecoded { get; set; }

        public int Taken { get; set; }
    }
}
