using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Sweeps;
using CtSlam.Formats.Text;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats;

/// <summary>A recording on disk, with its points timed and its damaged parts left out.</summary>
public sealed class Recording : IRecording
{
    private readonly ReadSettings settings;
    private readonly RunContext context;
    private readonly Lazy<ScanDecoder[]> decoders;
    private readonly Lazy<ImuLog?> imu;
    private readonly AssumedSkew skew;
    private readonly ExcludedSpan[] excluded;

    /// <param name="source">The data as stored.</param>
    /// <param name="settings">The user's choices.</param>
    /// <param name="context">Takes notes and warnings.</param>
    /// <param name="other">Another range of the same source, whose findings this one shares.</param>
    internal Recording(RecordingSource source, ReadSettings settings, RunContext context, Recording? other = null)
    {
        (Source, this.settings, this.context) = (source, settings, context);
        decoders = other?.decoders
            ?? new(() => [.. TimingSurvey.Of(source).Select((survey, lidar) => ScanDecoder.Of(source, lidar, survey, settings))]);
        imu = other?.imu ?? new(LoadImu);
        skew = other?.skew
            ?? new(Name, () => TimesOf(0).SkewIsAssumed ? source.Lidars[0].ExpectedSweeps : 0, ReadQuietly, context);
        Clock = other?.Clock ?? new(source, settings, context, DecoderOf, ReadImuAsStored);
        excluded = Exclusions.Of(settings);
        Start = new(() => Exclusions.StartOf(ReadQuietly(0, int.MaxValue)));
        Imus = ChooseImus(source.Imus, settings.Imu);
        Lidars = [.. source.Lidars.Select(lidar => lidar with
        {
            ExpectedSweeps = Math.Clamp(lidar.ExpectedSweeps - settings.First, 0, settings.Count ?? int.MaxValue),
        })];
    }

    /// <inheritdoc/>
    public string Name => Source.Name;

    /// <summary>What it is stored as, such as "kitti-raw" or "ply".</summary>
    public string Format => Source.Format;

    /// <inheritdoc/>
    public IReadOnlyList<Lidar> Lidars { get; }

    /// <summary>For a KITTI odometry sequence, the calibration's Tr: the benchmark takes the camera's poses.</summary>
    internal Pose? CameraFromLidar => Source.CameraFromLidar;

    internal RecordingSource Source { get; }

    /// <summary>What <see cref="Recordings.Open"/> was given.</summary>
    internal (IReadOnlyList<string> Paths, ReadSettings Settings)? OpenedFrom { get; init; }

    internal RecordingClock Clock { get; }

    /// <summary>When its first sweep begins, whatever range was asked for.</summary>
    internal Lazy<Timestamp> Start { get; }

    /// <summary>Whether only some of the sweeps were asked for.</summary>
    internal bool IsRange => settings is not { First: 0, Count: null };

    /// <summary>The IMUs on offer. The first is the one that is used.</summary>
    internal IReadOnlyList<ImuSource> Imus { get; }

    /// <summary>The topics or folders that <see cref="ReadGnss"/> takes.</summary>
    internal IEnumerable<string> GnssNames => Source.Gnss.Select(gnss => gnss.Name);

    /// <inheritdoc/>
    /// <remarks>
    /// Scans without point times are timed by azimuth until the first odometry over them has tried whether they are already
    /// motion-compensated. <see cref="ReadSettings.MotionCompensated"/> settles that beforehand.
    /// </remarks>
    public IEnumerable<Sweep> ReadSweeps() => Read(settings, context);

    /// <inheritdoc/>
    public ImuLog? ReadImu() => imu.Value;

    /// <summary>The fixes of one of <see cref="GnssNames"/>, in order of time; null if there is none of that name.</summary>
    internal List<GnssFix>? ReadGnss(string name) =>
        Source.Gnss.FirstOrDefault(gnss => SameTopic(gnss.Name, name)) is GnssSource receiver
            ? [.. ClockOf(name).Mend(receiver.Read()).OrderBy(fix => fix.Time)]
            : null;

    /// <summary>An IMU's samples on the recording's clock, finite and in order.</summary>
    internal List<ImuSample> Clean(string name, IEnumerable<ImuSample> stored) =>
        ImuFilter.Clean(name, ClockOf(name).Mend(stored), context);

    /// <summary>From so many sweeps further on, with no notes or warnings.</summary>
    internal IEnumerable<Sweep> ReadSweepsAfter(int skipped) =>
        Read(settings with { First = settings.First + skipped, Count = settings.Count - skipped }, new());

    /// <summary>The whole drive, timed as this range is, with no notes or warnings.</summary>
    internal Recording Whole() => new(Source, settings.Whole(), new(), this);

    /// <summary>A pass that takes scans without point times as skewed, whatever a trial found.</summary>
    internal SweepStream OpenStream() => new(Source, settings, context, DecoderOf, Clock);

    /// <summary>Any range of the whole drive, likewise, with no notes or warnings.</summary>
    internal IEnumerable<Sweep> ReadQuietly(int first, int count) =>
        new SweepStream(Source, settings with { First = first, Count = count }, new(), DecoderOf, Clock).Read();

    /// <summary>How a lidar's points get their times.</summary>
    internal string DescribeTimes(int lidar) => TimesOf(lidar).Description
        + (TimesOf(lidar).SkewIsAssumed ? "; a run first tries whether the scans are already motion-compensated" : "");

    /// <summary>What the user gave, or else what the recording states.</summary>
    internal Pose? ExtrinsicsOf(ImuSource source) =>
        settings.ImuFromLidar is string path ? ExtrinsicsFile.Read(path) : source.ImuFromBody ?? Source.ReadImuFromBody();

    private IEnumerable<Sweep> Read(ReadSettings range, RunContext listener)
    {
        IEnumerable<Sweep> Kept(SweepStream stream) => Exclusions.Apply(stream.Read(), excluded, Start, listener);
        IEnumerable<Sweep> sweeps = skew.Verdict is null && Enumerable.Range(0, Lidars.Count).Any(i => TimesOf(i).SkewIsAssumed)
            ? skew.Mark(Kept(new(Source, range, listener with { Note = _ => { } }, DecoderOf, Clock)))
            : Kept(new(Source, range, listener, TriedDecoderOf, Clock));
        foreach (Sweep sweep in sweeps)
            yield return sweep;
    }

    private ScanDecoder DecoderOf(int lidar) => decoders.Value[lidar];

    private PointTimes TimesOf(int lidar) => DecoderOf(lidar).Times;

    private SampleClock ClockOf(string sensor) => new(sensor, () => Lidars.Count > 0 ? Clock.Of(0) : null, context);

    private List<ImuSample> ReadImuAsStored()
    {
        try
        {
            return [.. Imus.Take(1).SelectMany(imu => imu.Read()).Where(sample => sample.AngularVelocity.IsFinite)];
        }
        catch (InputException)
        {
            // A run that uses the IMU reports that, and one that does not must not fail for it.
            return [];
        }
    }

    private static bool SameTopic(string a, string b) => a.TrimStart('/') == b.TrimStart('/');

    private IReadOnlyList<ImuSource> ChooseImus(IReadOnlyList<ImuSource> own, string? choice)
    {
        if (choice is null)
            return own;
        if (own.FirstOrDefault(source => SameTopic(source.Name, choice)) is ImuSource named)
            return [named];
        if (File.Exists(choice))
            return [new(choice, () => ImuTable.Read(choice, context), own.Count > 0 ? own[0].ImuFromBody : null)];
        throw new InputException(choice, null, "there is no such file, and the recording has no IMU of that name",
            own.Count == 0
                ? "Check the path."
                : $"Check the path, or name one of: {string.Join(", ", own.Select(o => o.Name))}.");
    }

    private ScanDecoder TriedDecoderOf(int lidar) => DecoderOf(lidar) is { Times.SkewIsAssumed: true } assumed
        ? assumed with { Times = assumed.Times.CorrectedFor(skew.Verdict ?? Skew.AsAssumed) }
        : DecoderOf(lidar);

    private ImuLog? LoadImu()
    {
        if (Imus is not [ImuSource source, ..])
        {
            if (settings.ImuFromLidar is string unused)
                context.Warn($"{unused}: the extrinsics are not used, since the recording has no IMU. Give one with --imu.");
            return null;
        }
        List<ImuSample> samples = Clean(source.Name, source.Read());
        return samples.Count == 0 ? null : new(source.Name, samples, ExtrinsicsOf(source));
    }
}
