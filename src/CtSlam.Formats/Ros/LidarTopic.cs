using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>A topic that may be a lidar, as its first messages show it.</summary>
/// <param name="Source">The topic.</param>
/// <param name="Frame">The frame of its points; null if it names none.</param>
/// <param name="Kind">What it holds.</param>
/// <param name="Open">Throws an InputException if it cannot be decoded, as for want of a calibration.</param>
internal sealed record LidarTopic(RosTopic Source, string? Frame, LidarTopicKind Kind, Func<LidarFeed> Open)
{
    public string Name => Source.Name;

    /// <summary>The first messages' stamps, which a filtered copy shares with its source.</summary>
    public IReadOnlyList<Timestamp> Stamps { get; init; } = [];

    public long PointsEach { get; init; }

    /// <summary>Tells sensors that share a frame apart, where the driver numbers them.</summary>
    public int? Unit { get; init; }
}

/// <summary>From the most wanted to the least.</summary>
internal enum LidarTopicKind
{
    TimedCloud,
    Packets,
    UntimedCloud,

    /// <summary>A cloud that seems to come from a camera, a radar or a mapper.</summary>
    OtherCloud,
}
