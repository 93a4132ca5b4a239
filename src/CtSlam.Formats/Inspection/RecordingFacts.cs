using System.Diagnostics;
using CtSlam.Execution;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Sweeps;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Inspection;

/// <summary>What a recording holds, as far as it shows without a run. What looks wrong goes to the context as warnings.</summary>
internal sealed record RecordingFacts(
    string Name, string Format, IReadOnlyList<LidarFacts> Lidars, IReadOnlyList<ImuFacts> Imus, IReadOnlyList<string> Gnss)
{
    /// <summary>An indexed recording is checked for so long, unless all of it is asked for.</summary>
    private const double QuickLookSeconds = 0.8;

    /// <summary>
    /// So that a busy machine does not cut the look at a small recording short; slow compression ends it all the same.
    /// </summary>
    private const double SmallRecordingPoints = 10e6, SmallRecordingImuSamples = 500, LongestLookSeconds = 4;

    public static RecordingFacts Of(Recording recording, bool checkAll, RunContext context)
    {
        List<LidarFacts> lidars = LookAtLidars(recording, checkAll || !recording.Source.IsIndexed, context);
        List<ImuFacts> imus = [.. recording.Imus.Select(imu => LookAtImu(recording, imu, checkAll))];
        foreach (LidarFacts lidar in lidars)
        {
            if (lidar.Cadence?.DescribeGaps() is string gaps)
                context.Warn($"{recording.Name}: the lidar {lidar.Name} has {gaps}.");
        }
        Cadence? span = lidars is [{ Last: Timestamp last, Cadence: Cadence first }, ..] && !recording.IsRange
            ? first with { Last = last }
            : null;
        imus.ForEach(imu => imu.Warn(imu.SamplesChecked == imu.Samples ? span : null, context));
        foreach (string name in recording.GnssNames.Where(_ => lidars.All(lidar => lidar.SweepsChecked == lidar.Sweeps)))
        {
            if (HeldFixes.Describe(recording.ReadGnss(name)!) is string held)
                context.Warn($"{name}: {held}.");
        }
        if (lidars.Any(lidar => lidar.SweepsChecked < lidar.Sweeps) || imus.Any(imu => imu.SamplesChecked < imu.Samples))
            context.Note("only the beginning was checked for damage; add --all to read everything.");
        return new(recording.Name, recording.Format, lidars, imus, [.. recording.GnssNames]);
    }

    private static bool HasTime(Stopwatch look, bool isSmall) =>
        look.Elapsed.TotalSeconds < (isSmall ? LongestLookSeconds : QuickLookSeconds);

    private static List<LidarFacts> LookAtLidars(Recording recording, bool checkAll, RunContext context)
    {
        if (recording.Lidars.Count == 0)
            return [];
        List<Glimpse>[] seen = [.. recording.Lidars.Select(_ => new List<Glimpse>())];
        SweepStream stream = recording.OpenStream();
        Stopwatch look = Stopwatch.StartNew();
        double points = 0, expected = recording.Lidars.Sum(lidar => lidar.ExpectedSweeps);
        bool isWhole = true;
        foreach (Sweep sweep in stream.Read())
        {
            seen[sweep.Lidar].Add(new(sweep.Number, sweep.Start, sweep.DurationSeconds, sweep.Count));
            points += sweep.Count;
            sweep.Dispose();
            context.Cancellation.ThrowIfCancellationRequested();
            if (checkAll)
                context.Progress(Math.Min(1, seen.Sum(sweeps => sweeps.Count) / expected));
            isWhole = checkAll || HasTime(look, points < SmallRecordingPoints) || seen.Any(sweeps => sweeps.Count == 0);
            if (!isWhole)
                break;
        }
        if (!isWhole)
            stream.SumUp();

        return [.. seen.Select((sweeps, i) =>
            Describe(recording, i, sweeps,
                isWhole ? sweeps.Count : recording.Lidars[i].ExpectedSweeps - stream.Skipped(i), isWhole))];
    }

    private static LidarFacts Describe(Recording recording, int lidar, List<Glimpse> seen, int sweeps, bool isWhole)
    {
        List<Timestamp> starts = [.. seen.Select(sweep => sweep.Start)];
        Timestamp? last = null;
        if (!isWhole && !recording.IsRange && recording.Source.StampsOf(lidar) is { } stamps && seen[0].Number < stamps.Count)
        {
            if (ClockStep.Find(stamps).Count > 0 && recording.Clock.Of(lidar) is { Mended.Count: > 0 } clock)
                stamps = [.. clock.Stored.Select((_, i) => clock[i])];
            double offset = seen[0].Start - stamps[seen[0].Number];
            (starts, isWhole) = ([.. stamps.Skip(seen[0].Number).Select(stamp => stamp + offset).Order()], true);
        }
        else if (!isWhole && !recording.IsRange && recording.Source is ScanFiles && LastStart(recording) is Timestamp start)
        {
            last = start;
        }
        return new(recording.Lidars[lidar].Name,
            sweeps, seen.Count, recording.DescribeTimes(lidar), recording.Lidars[lidar].BodyFromLidar)
        {
            Cadence = Cadence.Of(starts),
            Last = isWhole && starts.Count > 0 ? starts[^1] : last,
            AllGapsAreKnown = isWhole,
            FirstSweepPoints = seen.FirstOrDefault().Points,
            SweepSeconds = Median.Lower(seen.Select(sweep => sweep.Seconds)) ?? 0,
        };
    }

    private static Timestamp? LastStart(Recording recording)
    {
        try
        {
            using Sweep last = recording.ReadQuietly(recording.Lidars[0].ExpectedSweeps - 1, 1).First();
            return last.Start;
        }
        catch (InputException)
        {
            // The last file is damaged, as it often is, and the span stays unknown.
            return null;
        }
    }

    private static ImuFacts LookAtImu(Recording recording, ImuSource imu, bool checkAll)
    {
        Stopwatch look = Stopwatch.StartNew();
        bool isWhole = true;
        List<ImuSample> stored = [.. imu.Read()
            .TakeWhile((_, index) => isWhole = checkAll || imu.Count is null || HasTime(look, index < SmallRecordingImuSamples))];
        List<ImuSample> samples = recording.Clean(imu.Name, stored);
        return ImuFacts.Of(imu.Name, isWhole ? samples.Count : imu.Count!.Value, samples, recording.ExtrinsicsOf(imu));
    }

    private readonly record struct Glimpse(int Number, Timestamp Start, double Seconds, int Points);
}
