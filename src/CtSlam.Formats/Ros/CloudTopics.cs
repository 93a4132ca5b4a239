using System.Globalization;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>Describes topics of PointCloud2 and of Livox's CustomMsg.</summary>
internal static partial class CloudTopics
{
    /// <summary>By default, all of a vehicle's Livox units share one topic.</summary>
    public static IEnumerable<LidarTopic> OfLivox(RosTopic shared, ReadSettings settings) =>
        shared.SplitBy(message => $"{LivoxMessage.UnitOf(message)}").Select(topic => new LidarTopic(
            topic, topic.Peek(message => message.Frame).FirstOrDefault(), LidarTopicKind.TimedCloud,
            () => topic.AsFeed((place, message) =>
                LivoxMessage.Decode(place, message.Body, topic.IsCdr, settings.KeepOtherFields)))
        {
            Unit = topic.Peek(message => (int?)LivoxMessage.UnitOf(message)).FirstOrDefault(),
        });

    public static LidarTopic OfPointCloud2(RosTopic topic, FrameTree frames, OpenRequest request)
    {
        List<(Timestamp Stamp, string Frame, CloudMessage Cloud)> first =
            [.. topic.Peek(message => (message.Stamp, message.Frame, CloudMessage.Parse(message.Body)))];
        (_, string? frame, CloudMessage? largest) = first.OrderByDescending(message => message.Cloud.Points).FirstOrDefault();
        (string? sensorFrame, Pose? sensorFromCloud) = OusterSensorFrame(frame, frames);

        RawSweep Decode(string place, Headed message)
        {
            RawSweep raw = CloudMessage.Parse(message.Body).Decode(place, request.Settings.KeepOtherFields);
            if (sensorFromCloud is Pose pose)
                CloudMotion.Move(raw.Points, pose);
            return raw;
        }

        return new(topic, sensorFrame ?? frame, KindOf(topic.Name, frame, largest), () =>
        {
            if (sensorFrame is not null)
                request.Context.Note($"{request.Paths[0]}: the points of {topic.Name} are moved from {frame} to {sensorFrame}.");
            return TurnParts.Join(topic.AsFeed(Decode), request);
        })
        {
            Stamps = [.. first.Select(message => message.Stamp)],
            PointsEach = largest?.Points ?? 0,
            Unit = LivoxAddress().Match(topic.Name) is { Success: true } address
                ? int.Parse(address.Groups[1].Value, CultureInfo.InvariantCulture)
                : null,
        };
    }

    private static LidarTopicKind KindOf(string name, string? frame, CloudMessage? cloud)
    {
        if (cloud is null || cloud.Points == 0)
            return LidarTopicKind.UntimedCloud;
        try
        {
            PointLayout layout = cloud.Layout(name);
            bool isFromLidar = layout.Time is not null || layout.Ring is not null;
            bool isProcessed = WorldFrameClouds.IsWorld(frame) || MergedTopic().IsMatch(name);
            if (isProcessed || (!isFromLidar && OtherSensor().IsMatch($"{name} {frame}")))
                return LidarTopicKind.OtherCloud;
            return layout.Time is null ? LidarTopicKind.UntimedCloud : LidarTopicKind.TimedCloud;
        }
        catch (InputException)
        {
            return LidarTopicKind.OtherCloud;
        }
    }

    /// <summary>
    /// Ouster's driver may publish in its lidar frame, which faces backwards; trajectories are of the sensor frame.
    /// </summary>
    private static (string? Frame, Pose? SensorFromCloud) OusterSensorFrame(string? frame, FrameTree frames)
    {
        string? sensor = frame is not null && OusterLidarFrame().IsMatch(frame) ? frame[..^"lidar".Length] + "sensor" : null;
        return frames.Find(sensor, frame) is Pose pose ? (sensor, pose) : default;
    }

    [GeneratedRegex(@"/lidar(?:_[0-9]{1,3}){3}_([0-9]{1,3})$")]
    private static partial Regex LivoxAddress();

    [GeneratedRegex(@"(^|[/_])os\d*_lidar$")]
    private static partial Regex OusterLidarFrame();

    [GeneratedRegex("concatenated|merged|fused|combined|registered")]
    private static partial Regex MergedTopic();

    [GeneratedRegex(@"camera|depth|optical|stereo|\bzed|radar|sonar", RegexOptions.IgnoreCase)]
    private static partial Regex OtherSensor();
}
