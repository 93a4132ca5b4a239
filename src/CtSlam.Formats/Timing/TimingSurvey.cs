using CtSlam.Formats.Checks;
using CtSlam.Formats.Points;
using CtSlam.Formats.Sources;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Timing;

/// <summary>
/// What a lidar's first few scans show of its timing. Conventions are settled once, from these, so that a damaged sweep or the
/// chosen range cannot change them.
/// </summary>
internal sealed class TimingSurvey
{
    private const int Scans = 5, MostTries = 200;
    private readonly List<(int Index, Timestamp Stamp)> stamps = [];
    private readonly List<TimeSample> samples = [];
    private readonly List<CloudShape> shapes = [];
    private readonly List<(Timestamp Stamp, double FirstPoint)> clocks = [];
    private int tries, usable;

    /// <summary>The reader's own account, if it works the times out itself.</summary>
    public string? KnownTimes { get; private set; }

    public PointLayout? Layout { get; private set; }

    public IReadOnlyList<TimeSample> Samples => samples;

    /// <summary>The first pattern that could be read.</summary>
    public ScanPattern Pattern { get; private set; }

    /// <summary>The stamp of the scan that gave the first of <see cref="Samples"/>.</summary>
    public Timestamp? FirstStamp { get; private set; }

    /// <summary>Whether the scans come with neither a stamp nor times that are already worked out.</summary>
    public bool NeedsStamps { get; private set; }

    /// <summary>Whether the scans say how long their turns took.</summary>
    public double? TurnSeconds { get; private set; }

    /// <summary>The usual time from one stamp to the next.</summary>
    public double? PeriodSeconds => Median.Lower(stamps
        .Zip(stamps.Skip(1), (a, b) => (b.Stamp - a.Stamp) / (b.Index - a.Index)).Where(step => step > 0));

    /// <summary>Seconds of the stamps to a unit of the time field, if every step from scan to scan agrees on it.</summary>
    public double? SteadyStampRate
    {
        get
        {
            double[] rates = [.. clocks.Zip(clocks.Skip(1), (a, b) => (b.Stamp - a.Stamp) / (b.FirstPoint - a.FirstPoint))];
            return rates.Length == Scans - 1 && rates.Min() > 0 && rates.Max() < 1.1 * rates.Min() ? rates.Average() : null;
        }
    }

    /// <summary>Whether the scans leave part of every sweep empty, so that a hole is no sign of loss.</summary>
    public bool AlwaysHasHoles { get; private set; } = true;

    /// <summary>How the scans lie about their origin.</summary>
    public IReadOnlyList<CloudShape> Shapes => shapes;

    private bool IsDone => usable >= Scans || tries >= MostTries || KnownTimes is not null;

    public static IReadOnlyList<TimingSurvey> Of(RecordingSource source)
    {
        TimingSurvey[] surveys = [.. source.Lidars.Select(_ => new TimingSurvey())];
        foreach (Scan scan in source.ReadScans())
        {
            if (!surveys[scan.Lidar].IsDone)
                surveys[scan.Lidar].Add(scan, needsPattern: source.Timing.Spin is null);
            if (surveys.All(survey => survey.IsDone))
                break;
        }
        return surveys;
    }

    private void Add(Scan scan, bool needsPattern)
    {
        tries++;
        if (scan.Stamp is Timestamp stamp)
            stamps.Add((tries, stamp));
        using RawSweep? raw = scan.TryDecode();
        if (raw is not { IsUsable: true })
            return;

        if (usable++ == 0)
        {
            (KnownTimes, Layout, FirstStamp, TurnSeconds) = (raw.KnownTimes, raw.Layout, scan.Stamp, scan.TurnSeconds);
            NeedsStamps = scan.Stamp is null && (raw.KnownTimes is null || raw.IsInTurns);
        }
        shapes.Add(new(raw.Points));
        TimeSample sample = TimeSample.Of(raw);
        samples.Add(sample);
        if (sample.Varies)
        {
            if (scan.Stamp is not null)
                clocks.Add((scan.Stamp.Value, sample.Min));
            Spans.Rebase(raw.Times, sample.Min, 1 / sample.Span, raw.Points.OffsetSeconds);
            AlwaysHasHoles &= LostPackets.HasHole(raw.Points, wholeSeconds: 1, sample.FollowsAzimuth);
        }
        else if (needsPattern && KnownTimes is null && Pattern.Order == PointOrder.Unknown)
        {
            Pattern = ScanPattern.Of(raw.Points);
        }
    }
}
