using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Timing;

/// <summary>Works out when each point of one lidar was fired, for all formats: from a time field, or else from azimuth.</summary>
internal sealed class PointTimes
{
    public const double UsualPeriodSeconds = 0.1;

    /// <summary>No lidar turns slower than 5 Hz: scans further apart than this have had others left out between them.</summary>
    public const double SlowestTurnSeconds = 0.22;

    /// <summary>Absolute point times further than this from their scan's stamp are on another clock.</summary>
    private const double SameClockSeconds = 1;

    /// <summary>Clocks whose rates differ by less than this cannot be told apart in the first few scans.</summary>
    private const double DriftShare = 0.15;

    private readonly TimingSurvey survey;
    private readonly ReadSettings settings;
    private readonly TimingHints hints;
    private readonly TimeEncoding? encoding;
    private readonly AzimuthRecovery recovery;
    private readonly double turnSeconds;

    /// <summary>The unit of a time field that is the same throughout a scan and so gives its stamp; otherwise null.</summary>
    private readonly double? stampUnitSeconds;

    /// <summary>The rate of the stamps against absolute point times, if it is far from 1.</summary>
    private readonly double? stampRate;

    public PointTimes(TimingSurvey survey, TimingHints hints, ReadSettings settings)
    {
        (this.survey, this.hints, this.settings) = (survey, hints, settings);
        double? period = hints.PeriodSeconds ?? survey.PeriodSeconds;
        encoding = TimeEncoding.Find(survey, period);
        recovery = new(survey.Pattern, hints.Spin, settings);
        if (encoding is null && !LostPrecision && survey.Samples is [TimeSample a, TimeSample b, ..] && b.Min > a.Min)
        {
            stampUnitSeconds = TimeUnits.Infer(a.Min, b.Min - a.Min, longestStepSeconds: 5);
            period ??= (b.Min - a.Min) * stampUnitSeconds;
        }
        if (encoding is { IsAbsolute: true, UsualSeconds: > 0.04 and < SlowestTurnSeconds }
            && survey.SteadyStampRate is double rate && Math.Abs(rate / encoding.UnitSeconds - 1) > DriftShare)
        {
            stampRate = rate / encoding.UnitSeconds;
            period /= stampRate;
        }
        PeriodSeconds = period ?? GuessPeriod(encoding?.UsualSeconds ?? 0);
        turnSeconds = survey.TurnSeconds ?? (PeriodSeconds <= SlowestTurnSeconds ? PeriodSeconds : UsualPeriodSeconds);
    }

    /// <summary>The usual time from one scan to the next.</summary>
    public double PeriodSeconds { get; }

    /// <summary>Whether a scan's time may be that of its points, not its stamp.</summary>
    public bool AreAbsolute => encoding is { IsAbsolute: true };

    /// <summary>Whether a time field shows that.</summary>
    public bool SpinsAnticlockwise => encoding is not null && survey.Samples.All(sample => sample.Turns > 0);

    /// <summary>How the times are found, as a phrase.</summary>
    public string Description => IsCompensated == true
        ? "none needed: the scans are taken as already motion-compensated, and are not deskewed"
        : survey.KnownTimes ?? encoding?.Description ?? DescribeRecovery();

    /// <summary>Whether times come from azimuth, and nothing says that the scans have the skew which that assumes.</summary>
    public bool SkewIsAssumed => IsCompensated is null && IsRecovered && recovery.Spin is not null;

    /// <summary>Whether nothing gives the points times, which <see cref="Doubts"/> then says.</summary>
    public bool IsRigidForLackOfTimes => IsRecovered && IsCompensated != true && recovery.Spin is null;

    private bool? IsCompensated => settings.MotionCompensated ?? hints.MotionCompensated;

    /// <summary>From the first scan's absolute point times to its stamp, if it has both.</summary>
    private double? FirstLagSeconds => encoding is { IsAbsolute: true } && survey.Samples[0].Varies
        ? survey.FirstStamp?.Seconds - survey.Samples[0].Min * encoding.UnitSeconds
        : null;

    private bool IsRecovered => survey.Layout is not null && encoding is null;

    private bool LostPrecision => encoding is null && survey.Layout?.Time is PointField time
        && survey.Samples.Any(sample => TimeSample.IsTooCoarse(time, sample.Min, sample.Max));

    /// <summary>Which moment of a sweep without times its stamp gives.</summary>
    private StampPlace PlaceOfStamp => settings.Stamp ?? encoding?.Stamp ?? hints.Stamp;

    /// <summary>Sentences about what had to be assumed.</summary>
    public IEnumerable<string> Doubts()
    {
        if (LostPrecision)
            yield return "point times lost their precision when stored as float32, and are not used. Store float64, or offsets.";
        if (IsCompensated != true && survey.Layout?.UnusedTime is PointField unused)
            yield return $"the field {Words.Quote(unused.Name)} is not used. If it holds each point's time, call it \"time\".";
        if (IsRigidForLackOfTimes)
        {
            yield return "the scans have no point times and their order shows none, so each sweep is taken as rigid. "
                + "If the lidar spins, set read.spin and read.start_azimuth_degrees.";
        }
        if (survey.NeedsStamps && encoding is not { IsAbsolute: true } && stampUnitSeconds is null)
        {
            yield return $"the scans have no stamps, so they are taken to be {Words.Number(PeriodSeconds)} s apart. "
                + "Add a times.txt.";
        }
        if (stampRate is double rate && settings.Stamp is null)
        {
            yield return $"the clock of the scans' stamps runs at {Words.Number(rate)} times the rate of their point times, "
                + "so only the point times are used. Check the stamps' unit.";
        }
        else if (Math.Abs(FirstLagSeconds ?? 0) is double apart and > SameClockSeconds)
        {
            yield return $"point times and the scans' stamps are on clocks {Words.Number(apart)} s apart; the stamps' is used.";
        }
    }

    /// <summary>The times that a trial found to fit better. The user's settings still come first.</summary>
    public PointTimes CorrectedFor(Skew skew) => new(survey, skew switch
    {
        Skew.None => hints with { MotionCompensated = true },
        Skew.Reversed when recovery.Spin is Spin spin => hints with { Spin = spin with { Clockwise = !spin.Clockwise } },
        _ => hints,
    }, settings);

    /// <summary>Sets the sweep's start, duration and offsets. The index counts that lidar's scans from zero.</summary>
    public void Apply(RawSweep raw, Scan scan, int index, Action<string, string> report)
    {
        if (raw.IsInTurns)
        {
            foreach (ref float offset in raw.Points.OffsetSeconds)
                offset *= (float)turnSeconds;
            raw.Points.DurationSeconds = (float)raw.Points.DurationSeconds * (float)turnSeconds;
            Anchor(raw.Points, StampOf(raw, scan, index), PlaceOfStamp);
        }
        else if (raw.KnownTimes is null && !TryApplyField(raw, scan, index, report))
        {
            Recover(raw, scan, index, report);
        }
        if (IsCompensated == true && raw.Points.DurationSeconds > 0)
            raw.Points.MakeRigid(ShareAt(hints.CompensatedTo));
    }

    /// <summary>A sweep that takes just under 0.05 s is from a lidar at 20 Hz; a shorter one is part of a turn.</summary>
    private static double GuessPeriod(double sweepSeconds) =>
        sweepSeconds is > 0.045 and <= 0.051 ? 0.05 : Math.Max(UsualPeriodSeconds, Math.Round(sweepSeconds, 2));

    private static Timestamp Checked(Scan scan, double seconds) => Math.Abs(seconds) < TimeUnits.LatestSeconds
        ? Timestamp.FromSeconds(seconds)
        : throw new InputException(scan.Place, null, "its point times are no possible date", "Check the program that wrote it.");

    private static void Anchor(Sweep sweep, Timestamp stamp, StampPlace place) =>
        sweep.Start = stamp - sweep.DurationSeconds * ShareAt(place);

    private static double ShareAt(StampPlace place) => place == StampPlace.Start ? 0 : place == StampPlace.Middle ? 0.5 : 1;

    private Timestamp StampOf(RawSweep raw, Scan scan, int index) => scan.Stamp
        ?? Checked(scan, stampUnitSeconds is double unit ? unit * TimeSample.Of(raw).Min : (scan.Slot ?? index) * PeriodSeconds);

    /// <summary>
    /// How far a stamp may be from its scan's point times before it takes over. Clocks that agreed at first may drift apart,
    /// and changing from one to the other would then make a step.
    /// </summary>
    private double ToleranceSeconds(Timestamp start, Timestamp stamp) =>
        FirstLagSeconds is > -SameClockSeconds and < SameClockSeconds && survey.FirstStamp is Timestamp first
            ? SameClockSeconds + DriftShare * Math.Min(Math.Abs(start - first), Math.Abs(stamp - first))
            : SameClockSeconds;

    private bool TryApplyField(RawSweep raw, Scan scan, int index, Action<string, string> report)
    {
        if (encoding?.TrySetOffsets(raw) is not (double firstSeconds, bool hadStrays))
            return false;

        Sweep sweep = raw.Points;
        Timestamp first = Checked(scan, firstSeconds);
        sweep.Start = encoding.IsAbsolute ? first : StampOf(raw, scan, index) + first.Seconds;
        if (stampRate is not null && settings.Stamp is null)
        {
            sweep.Start += FirstLagSeconds is double lag && Math.Abs(lag) > SameClockSeconds ? lag : 0;
        }
        else if (scan.Stamp is Timestamp stamp)
        {
            double apart = Math.Abs(sweep.Start - stamp);
            if (settings.Stamp is not null || apart > ToleranceSeconds(sweep.Start, stamp))
                Anchor(sweep, stamp, settings.Stamp ?? StampPlace.Start);
            else if (apart > SameClockSeconds)
                report("stamps were far from their point times", "its stamp's clock has left that of its points, which is used");
        }
        if (hadStrays || (!survey.AlwaysHasHoles && LostPackets.HasHole(sweep, encoding.UsualSeconds, encoding.IsSpinning)))
            report("sweeps were incomplete", "the sweep is incomplete, as if packets were lost; the rest of it is used");
        return true;
    }

    private void Recover(RawSweep raw, Scan scan, int index, Action<string, string> report)
    {
        if (encoding is { IsAbsolute: true } && scan.Stamp is null)
            throw new InputException(scan.Place, null, "it has neither usable point times nor a stamp", "Add a times.txt.");
        if (encoding is not null)
            report("sweeps had no usable point times", "its point times are unusable; azimuth is used");

        if (IsCompensated == true)
            raw.Points.MakeRigid();
        else
            recovery.Apply(raw.Points, scan.TurnSeconds ?? turnSeconds, isOneOfAKind: encoding is not null);
        Anchor(raw.Points, StampOf(raw, scan, index), PlaceOfStamp);
    }

    private string DescribeRecovery()
    {
        if (survey.Layout is null)
            return "unknown: no scan could be read";
        string why = survey.Layout.Time is PointField time ? $" (field {Words.Quote(time.Name)} holds no usable times)" : "";
        return recovery.Description is string spin
            ? $"from azimuth{why}, {spin}, {Words.Number(turnSeconds)} s a turn, "
                + $"stamped at the {PlaceOfStamp.ToString().ToLowerInvariant()}"
            : $"none{why}; each sweep is taken as rigid";
    }
}
