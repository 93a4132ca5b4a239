using CtSlam.Execution;
using CtSlam.Formats.Ouster;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>
/// The raw topics of Ouster's drivers: lidar_packets, imu_packets and metadata, in a namespace for each sensor.
/// </summary>
internal sealed class OusterTopics(List<RosTopic> topics, FrameTree frames, IReadOnlyList<string> paths, OpenRequest request)
{
    /// <summary>IMU and zone packets are smaller than this, and so are only the lidar packets of very few columns.</summary>
    private const int LeastLidarBytes = 1024, PeekedPackets = 9;

    private readonly Dictionary<RosTopic, OusterMetadata> opened = [];

    public LidarTopic? AsLidar(RosTopic topic) =>
        IsPackets(topic) && !IsImu(topic) && TypicalPacket(topic) is { } packet
            && (packet.Length > LeastLidarBytes || OusterPacketFormat.IsLidarPacket(packet))
            ? new(topic, SensorFrame(topic), LidarTopicKind.Packets, () => Open(topic, packet))
            : null;

    /// <summary>The IMU packets of the first lidar, if it is read from packets too; failing that, perhaps any.</summary>
    public ImuSource? FindImu(LidarTopic? body, bool evenWithoutItsLidar)
    {
        List<RosTopic> imus = topics.FindAll(topic => IsPackets(topic) && IsImu(topic));
        OusterMetadata? metadata = body is null ? null : opened.GetValueOrDefault(body.Source);
        if (metadata is not null && Sibling(body!.Source, imus) is RosTopic own)
            return Imu(own, metadata, metadata.SensorFromImu.Inverse());
        if (!evenWithoutItsLidar || imus is not [RosTopic any, ..])
            return null;
        metadata = Recorded(any);
        Pose sensorFromImu = metadata?.SensorFromImu ?? OusterMetadata.DefaultSensorFromImu;
        return Imu(any, metadata, sensorFromImu.Inverse() * frames.Find(SensorFrame(any), body?.Frame));
    }

    private static ImuSource Imu(RosTopic topic, OusterMetadata? metadata, Pose? imuFromBody) =>
        new(topic.Name, () => OusterImu.Read(Packets(topic), metadata), imuFromBody)
        {
            Count = int.CreateSaturating(topic.Count * (metadata?.ImuSamplesPerPacket ?? 1)),
        };

    private LidarFeed Open(RosTopic topic, byte[] packet)
    {
        SensorFiles files = new(request, paths, ".json");
        OusterMetadata? recorded = files.Given.Count > 0 ? null : Recorded(topic);
        if (recorded?.FitTo(packet) == Fit.No)
            throw new InputException(
                paths[0], "metadata topic", recorded.Misfit(packet), $"Find the right JSON, and {SensorFiles.HowToGive}.");
        OusterMetadata metadata = recorded ?? OusterMetadata.Find(files, packet) ?? throw OusterMetadata.Missing(paths[0]);
        opened[topic] = metadata;
        OusterScans scans = new($"{paths[0]}, {topic.Name}", metadata, request.Context);
        long sweeps = Math.Max(1, (long)Math.Round(topic.Count / metadata.PacketsPerSweep));
        return new(topic.Name, sweeps, () => scans.Read(Packets(topic))) { IsIndexed = true };
    }

    private OusterMetadata? Recorded(RosTopic packets)
    {
        RosTopic? topic = Sibling(
            packets, topics.FindAll(other => other.Topic.Type == "std_msgs/String" && other.Name.Contains("metadata")));
        return topic?.ReadBare((body, _) => body.Text()).FirstOrDefault() is string json
            ? new($"{paths[0]}, {topic.Name}", json)
            : null;
    }

    /// <summary>The one in the same namespace, or the only one if the bag has one sensor.</summary>
    private RosTopic? Sibling(RosTopic topic, List<RosTopic> candidates) =>
        candidates.Find(other => other.Topic.Namespace == topic.Topic.Namespace)
            ?? (HasOneSensor && candidates.Count == 1 ? candidates[0] : null);

    private bool HasOneSensor => topics.Where(IsPackets).DistinctBy(topic => topic.Topic.Namespace).Count() == 1;

    /// <summary>Packets name no frame, so it is guessed from the names that the driver uses.</summary>
    private string? SensorFrame(RosTopic topic)
    {
        List<string> sensors =
            [.. frames.Frames.Where(frame => frame.EndsWith("os_sensor", StringComparison.Ordinal) || frame == "os1_sensor")];
        string prefix = topic.Topic.Namespace.TrimStart('/');
        return sensors.Find(frame => prefix.Length > 0 && frame.StartsWith(prefix, StringComparison.Ordinal))
            ?? (HasOneSensor && sensors.Count == 1 ? sensors[0] : null);
    }

    private static bool IsPackets(RosTopic topic) => topic.Topic.ShortType == "PacketMsg" && topic.Topic.Type.Contains("ouster");

    private static bool IsImu(RosTopic topic) => topic.Name[topic.Topic.Namespace.Length..].Contains("imu");

    private static byte[]? TypicalPacket(RosTopic topic) =>
        Packets(topic).Take(PeekedPackets).Select(packet => packet.Data.ToArray())
            .GroupBy(packet => packet.Length).MaxBy(group => group.Count())?.First();

    private static IEnumerable<Packet> Packets(RosTopic topic) =>
        topic.ReadBare((body, received) => new Packet(received, body.CountedBytes()));
}
