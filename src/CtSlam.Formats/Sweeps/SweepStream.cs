using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>One pass over a source: the chosen scans, decoded, timed and in order, without the damaged ones.</summary>
internal sealed class SweepStream(
    RecordingSource source, ReadSettings settings, RunContext context, Func<int, PointTimes> timesOf)
{
    private readonly Faults faults = new(source.Name, context);
    private readonly PointTimes?[] times = new PointTimes?[source.Lidars.Count];
    private readonly int[] scansSeen = new int[source.Lidars.Count], skipped = new int[source.Lidars.Count];

    /// <summary>How many of a lidar's scans could not be decoded so far.</summary>
    public int Skipped(int lidar) => skipped[lidar];

    public IEnumerable<Sweep> Read()
    {
        if (source.Lidars.Count == 0)
            throw new InputException(
                source.Name, null, "it holds no lidar data", "Run 'ctslam info' on it to see what it holds.");

        using SweepOrder order = new(source.Lidars.Count, faults);
        foreach ((Scan scan, int index) in ChosenScans())
        {
            if (Decode(scan, index) is Sweep decoded)
                order.Add(decoded);
            else
                skipped[scan.Lidar]++;
            while (order.Take(atEnd: false) is Sweep sweep)
                yield return sweep;
        }
        while (order.Take(atEnd: true) is Sweep sweep)
            yield return sweep;

        faults.SumUp();
        if (order.Taken == 0)
            throw NothingUsable();
    }

    private IEnumerable<(Scan Scan, int Index)> ChosenScans()
    {
        long end = settings.First + (settings.Count ?? (long)int.MaxValue);
        foreach (Scan scan in source.ReadScans())
        {
            if (scan.Lidar == 0 && scansSeen[0] >= end)
                yield break;
            int index = scansSeen[scan.Lidar]++;
            if (settings.First == 0 || scansSeen[0] > settings.First)
                yield return (scan, index);
        }
    }

    private Sweep? Decode(Scan scan, int index)
    {
        try
        {
            using RawSweep raw = scan.Decode();
            if (!raw.IsUsable)
            {
                faults.Add("sweeps were empty or nearly so, and skipped",
                    $"{scan.Place}: the sweep is {(raw.Points.Count == 0 ? "" : "nearly ")}empty "
                    + $"({Words.Count(raw.Points.Count, "finite, non-zero point")} of {raw.Stored}); it is skipped.");
                return null;
            }
            (times[scan.Lidar] ??= Announce(scan.Lidar)).Apply(raw, scan, index, faults);
            (raw.Points.Lidar, raw.Points.Number, raw.Points.Place) = (scan.Lidar, index, scan.Place);
            return raw.TakePoints();
        }
        catch (InputException error)
        {
            faults.Add("sweeps were damaged and skipped", $"{scan.Place}: {error.Cause}; the sweep is skipped.");
            return null;
        }
    }

    private PointTimes Announce(int lidar)
    {
        PointTimes found = timesOf(lidar);
        string subject = times.Length > 1 ? $"{source.Name}, {source.Lidars[lidar].Name}" : source.Name;
        if (!found.IsRigidForLackOfTimes)
            context.Note($"{subject}: point times: {found.Description}.");
        foreach (string doubt in found.Doubts())
            context.Warn($"{subject}: {doubt}");
        return found;
    }

    private InputException NothingUsable() => settings.First > 0 && scansSeen[0] <= settings.First
        ? new(source.Name, null,
            $"--first {settings.First} skips all of its {Words.Count(scansSeen[0], "sweep")}", "Give a lower number.")
        : new(source.Name, null, $"it has no usable sweep{(faults.First is null ? "" : $" ({faults.First.TrimEnd('.')})")}",
            "Check that it was recorded and copied whole.");
}
