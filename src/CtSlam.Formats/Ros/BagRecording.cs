using CtSlam.Formats.Bags;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Ros;

/// <summary>Finds the sensors in ROS 1 and ROS 2 bags.</summary>
internal sealed class BagRecording
{
    private const int MostTopicsListed = 40;
    private readonly OpenRequest request;
    private readonly BagParts bag;
    private readonly List<RosTopic> topics;
    private readonly FrameTree frames;
    private readonly OusterTopics ouster;

    private BagRecording(OpenRequest request, BagParts bag)
    {
        (this.request, this.bag) = (request, bag);
        topics =
        [
            .. bag.MessageCounts.Where(pair => pair.Value > 0 && pair.Key.IsReadable)
                .Select(pair => new RosTopic(bag, pair.Key, request.Context)).OrderBy(topic => topic.Name, NumericOrder.Instance),
        ];
        frames = new(topics);
        ouster = new(topics, frames, bag.Paths, request);
    }

    public static RecordingSource? TryOpen(OpenRequest request) =>
        BagParts.TryOpen(request) is BagParts bag ? new BagRecording(request, bag).Open() : null;

    private StreamedRecording Open()
    {
        List<(LidarTopic Topic, LidarFeed Feed)> lidars =
            LidarTopicChoice.Choose(request, [.. topics.SelectMany(LidarsOn)]);
        if (lidars.Count == 0)
            request.Context.Warn($"{request.Paths[0]}: it has no lidar topic. {ListTopics()}");
        lidars = PlaceOnRig(lidars.ConvertAll(lidar => WorldFrameClouds.Undo(lidar.Topic, lidar.Feed, frames, request)));
        LidarTopic? body = lidars.FirstOrDefault().Topic;
        List<(LidarFeed, Pose)> mounted = LidarRig.Mount(
            request, lidars.ConvertAll(lidar => lidar.Feed), i => Extrinsics(body!, lidars[i].Topic));
        List<GnssSource> gnss =
        [
            .. OfType("sensor_msgs/NavSatFix")
                .Select(topic => new GnssSource(
                    topic.Name, () => GnssTopic.Read(topic, lidars.FirstOrDefault().Feed, request.Context),
                    frames.Find(body?.Frame, topic.Peek(message => message.Frame).FirstOrDefault())?.Translation)),
        ];
        LidarFeed[] untimed =
            [.. lidars.Where(lidar => lidar.Topic.Kind == LidarTopicKind.UntimedCloud).Select(lidar => lidar.Feed)];
        return new(request.Paths[0], bag.Format, mounted, FindImus(body), gnss)
        {
            Stamp = untimed.Length > 0 && untimed.All(CloudView.StampsEnds) ? StampPlace.End : StampPlace.Start,
        };
    }

    /// <summary>An IMU that is fixed to the first lidar is best, since a joint then needs no undoing.</summary>
    private List<(LidarTopic Topic, LidarFeed Feed)> PlaceOnRig(List<(LidarTopic Topic, LidarFeed Feed)> lidars)
    {
        string? first = lidars.FirstOrDefault().Topic?.Frame;
        string?[] imus = [.. OfType("sensor_msgs/Imu").OrderByDescending(topic => topic.Count)
            .Select(topic => topic.Peek(message => message.Frame).FirstOrDefault())];
        bool isFixed = imus.Length == 0 || ouster.FindImu(lidars.FirstOrDefault().Topic, evenWithoutItsLidar: false) is not null
            || imus.Any(imu => frames.MovingChain(imu, first) is null && frames.Find(imu, first) is not null);
        string? rig = isFixed ? first : imus.FirstOrDefault(imu => frames.MovingChain(imu, first) is not null) ?? first;
        return [.. lidars.Select((lidar, i) => LidarJoint.Place(lidar.Topic, lidar.Feed, i == 0, rig, frames, request))];
    }

    private IEnumerable<LidarTopic> LidarsOn(RosTopic topic) => topic.Topic switch
    {
        { Type: "sensor_msgs/PointCloud2" } =>
            topic.SplitBy(message => message.Frame).Select(own => CloudTopics.OfPointCloud2(own, frames, request)),
        { ShortType: "CustomMsg" } when topic.Topic.Type.Contains("livox") => CloudTopics.OfLivox(topic, request.Settings),
        { ShortType: "VelodyneScan" } => [VelodyneTopic.Describe(topic, bag.Paths, request)],
        _ => ouster.AsLidar(topic) is { } lidar ? [lidar] : [],
    };

    private Pose? Extrinsics(LidarTopic first, LidarTopic other)
    {
        // Lidars that keep their driver's default name for the frame look the same as those whose driver moved the points.
        if (!string.IsNullOrEmpty(first.Frame) && first.Frame == other.Frame)
        {
            request.Context.Warn($"{request.Paths[0]}: {other.Name} names the same frame as {first.Name}, so its points are "
                + "taken to be in that frame already. If they are not, give --set read.lidar_mountings=NAME=FILE.");
        }
        return frames.Find(first.Frame, other.Frame);
    }

    /// <summary>Those with known extrinsics come first, and among them the fastest.</summary>
    private List<ImuSource> FindImus(LidarTopic? body)
    {
        List<ImuSource> imus = [];
        foreach (RosTopic topic in OfType("sensor_msgs/Imu"))
        {
            List<(string Frame, ImuSample? Sample)> first =
                [.. topic.Peek(message => (message.Frame, SensorMessages.ReadImu(message)))];
            if (first.Count > 0 && first.All(message => message.Sample is null))
            {
                request.Context.Warn($"{request.Paths[0]}: {topic.Name} lacks either rates or accelerations, and is left out.");
                continue;
            }
            Pose? imuFromBody = frames.Find(first.FirstOrDefault().Frame, body?.Frame);
            imus.Add(new(topic.Name, () => topic.ReadHeaded(SensorMessages.ReadImu).OfType<ImuSample>(), imuFromBody)
            {
                Count = int.CreateSaturating(topic.Count),
            });
        }
        // The order is stable, and rates within a factor of two count as equal.
        imus = [.. imus.OrderBy(imu => (imu.ImuFromBody is null, -Math.Round(Math.Log2(imu.Count ?? 1))))];
        return ouster.FindImu(body, evenWithoutItsLidar: imus.Count == 0) is ImuSource own ? [own, .. imus] : imus;
    }

    private IEnumerable<RosTopic> OfType(string type) => topics.Where(topic => topic.Topic.Type == type);

    private string ListTopics()
    {
        IEnumerable<string> entries = bag.MessageCounts.Keys.OrderBy(topic => topic.Name, NumericOrder.Instance)
            .Take(MostTopicsListed)
            .Select(topic => $"{topic.Name} ({bag.MessageCounts[topic]} x {topic.Type}"
                + (topic.IsReadable ? ")" : $" in {topic.Encoding}, which is not read)"));
        string held = bag.MessageCounts.Count == 0 ? "no topics at all" : string.Join(", ", entries);
        return (OfType("sensor_msgs/LaserScan").Any() ? "A LaserScan is a 2D lidar's, and a run needs a 3D one. " : "")
            + $"Lidars are read from PointCloud2, Livox CustomMsg, VelodyneScan and Ouster PacketMsg; it has {held}"
            + (bag.MessageCounts.Count > MostTopicsListed ? " and more." : ".");
    }
}
