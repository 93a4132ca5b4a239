using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sources;

/// <summary>
/// What a format supplies: its data as stored. <see cref="Recording"/> adds what all formats share: the range of sweeps, point
/// times, order, and leaving out what is damaged.
/// </summary>
internal abstract class RecordingSource
{
    public abstract string Name { get; }

    public abstract string Format { get; }

    /// <summary>May be empty: such a recording can be described but not run.</summary>
    public abstract IReadOnlyList<Lidar> Lidars { get; }

    /// <summary>Whether each lidar's expected sweeps were counted from an index, not estimated.</summary>
    public virtual bool IsIndexed => false;

    /// <summary>The best comes first.</summary>
    public virtual IReadOnlyList<ImuSource> Imus => [];

    public virtual IReadOnlyList<GnssSource> Gnss => [];

    public virtual TimingHints Timing => new();

    public virtual Pose? CameraFromLidar => null;

    /// <summary>
    /// A time for each of a lidar's scans, if an index has them; their clock may be offset from the scans' own.
    /// </summary>
    public virtual IReadOnlyList<Timestamp>? StampsOf(int lidar) => null;

    /// <summary>The extrinsics of an IMU that states none itself, from a file kept with the recording.</summary>
    public virtual Pose? ReadImuFromBody() => null;

    /// <summary>All lidars' scans as stored, each time from the beginning. Whatever is opened is closed when this ends.</summary>
    public abstract IEnumerable<Scan> ReadScans();
}

/// <summary>A sweep that has been found but not decoded, so that skipping it costs little.</summary>
/// <param name="Lidar">An index into the source's lidars.</param>
/// <param name="Place">What to call it in a message: a path, or a path, topic and number.</param>
/// <param name="Stamp">Its header's time, if it has one.</param>
/// <param name="Decode">
/// Called at most once, and before the next scan is asked for. If it throws an InputException, the sweep is
/// skipped with a warning.
/// </param>
internal sealed record Scan(int Lidar, string Place, Timestamp? Stamp, Func<RawSweep> Decode)
{
    /// <summary>How long this turn took, where the format says so apart from any point times.</summary>
    public double? TurnSeconds { get; init; }

    /// <summary>Its place in the sensor's sequence, counting scans that are missing, where file numbers show that.</summary>
    public long? Slot { get; init; }

    /// <summary>When a recorder had all of it, by the recorder's clock.</summary>
    public Timestamp? Received { get; init; }

    public bool LostPackets { get; init; }

    /// <summary>The frame that its message names, if that is a world frame by its name.</summary>
    public string? WorldFrame { get; init; }

    /// <summary>Moves its points once they have their times. It may throw as <see cref="Decode"/> does.</summary>
    public Action<Sweep>? AfterTiming { get; init; }

    /// <summary>Null if it is damaged, for a look ahead: the pass that reads it in earnest reports that.</summary>
    public RawSweep? TryDecode()
    {
        try
        {
            return Decode();
        }
        catch (InputException)
        {
            return null;
        }
    }
}

/// <summary>An IMU whose samples, as stored, are read on request.</summary>
internal sealed record ImuSource(string Name, Func<IEnumerable<ImuSample>> Read, Pose? ImuFromBody = null)
{
    /// <summary>The number of samples, if an index gives it.</summary>
    public int? Count { get; init; }
}

/// <summary>A GNSS receiver whose fixes are read on request, and where its antenna is, if the recording says.</summary>
internal sealed record GnssSource(string Name, Func<IEnumerable<GnssFix>> Read, Vec3? AntennaInBody = null);

/// <summary>What a format knows about scans that have no point times. The user's settings come before it.</summary>
internal sealed record TimingHints
{
    public StampPlace Stamp { get; init; } = StampPlace.Start;

    public bool? MotionCompensated { get; init; }

    /// <summary>The moment that compensated scans are corrected to, where they have kept their point times.</summary>
    public StampPlace CompensatedTo { get; init; } = StampPlace.Middle;

    public Spin? Spin { get; init; }

    /// <summary>The usual time between scans, if all stamps are at hand.</summary>
    public double? PeriodSeconds { get; init; }
}
