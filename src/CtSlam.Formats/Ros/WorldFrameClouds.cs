using System.Text.RegularExpressions;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Ros;

/// <summary>
/// Takes clouds that were published in a world frame back to the lidar's, through /tf. Nothing says which frame that is or how
/// the cloud was moved, so the points decide: in the right frame, each beam keeps its elevation.
/// </summary>
internal static partial class WorldFrameClouds
{
    private const int TriedScans = 8, TriedEvery = 10, Samples = 4096, MostFrames = 50;
    private const double Clearly = 1.2;

    public static bool IsWorld(string? frame) => WorldFrame().IsMatch(frame ?? "");

    public static (LidarTopic Topic, LidarFeed Feed) Undo(LidarTopic topic, LidarFeed feed, FrameTree frames, OpenRequest request)
    {
        if (topic.Frame is not string world || !IsWorld(world) || topic.Kind == LidarTopicKind.Packets)
            return (topic, feed);
        feed = feed.Map(scan => scan with { WorldFrame = world });
        if (FindLidarFrame(feed, world, frames) is not (string frame, TfChain worldFromLidar))
            return (topic, feed);
        request.Context.Warn($"{request.Paths[0]}: the clouds of {topic.Name} are in {world}, a world frame. "
            + $"They are moved back to {frame} through /tf, and the trajectory is that frame's.");
        return (topic with { Frame = frame }, feed.Map(scan => Undo(scan, worldFromLidar)));
    }

    private static Scan Undo(Scan scan, TfChain worldFromLidar)
    {
        Pose? atStamp = scan.Stamp is Timestamp stamp ? worldFromLidar.At(stamp) : null;
        RawSweep Decode()
        {
            Pose lidarFromWorld = atStamp?.Inverse() ?? throw CloudMotion.NoTransform();
            RawSweep raw = scan.Decode();
            CloudMotion.Move(raw.Points, lidarFromWorld);
            return raw;
        }

        // Most publishers move a whole cloud by the pose at its stamp. Some move each point by the pose at its own time.
        void UndoEachPoint(Sweep sweep)
        {
            Pose? Correction(Timestamp time) => worldFromLidar.At(time)?.Inverse() * atStamp;
            using Sweep sample = sweep.Sample(Samples);
            double asWhole = Rings.Contrast(sample);
            CloudMotion.Move(sample, Correction);
            if (Rings.Contrast(sample) > asWhole)
                CloudMotion.Move(sweep, Correction);
        }
        return scan with { Decode = Decode, AfterTiming = UndoEachPoint };
    }

    /// <summary>Null if /tf moves no frame in that world, or if the clouds are in the lidar's frame despite their name.</summary>
    private static (string, TfChain)? FindLidarFrame(LidarFeed feed, string world, FrameTree frames)
    {
        List<(string Frame, TfChain Chain)> candidates =
        [
            .. frames.AllFrames.Where(frame => !IsWorld(frame)).Select(frame => (Frame: frame, Chain: frames.Chain(world, frame)))
                .Where(pair => pair.Chain?.Moving.Any() == true).Select(pair => (pair.Frame, Chain: pair.Chain!))
                .OrderBy(pair => (!LidarFrame().IsMatch(pair.Frame), pair.Chain.AboveB.Count)).Take(MostFrames),
        ];
        if (candidates.Count == 0)
            return null;
        (double[] contrasts, double asStored) = (new double[candidates.Count], 0);
        foreach (ReceivedScan scan in feed.Read().Where((_, i) => i % TriedEvery == 0).Take(TriedScans))
        {
            using RawSweep? raw = scan.Scan.TryDecode();
            if (raw is not { IsUsable: true } || candidates[0].Chain.At(scan.Stamp) is null)
                continue;
            asStored += Rings.Contrast(raw.Points);
            for (int i = 0; i < candidates.Count; i++)
            {
                using Sweep sample = raw.Points.Sample(Samples);
                CloudMotion.Move(sample, candidates[i].Chain.At(scan.Stamp)?.Inverse() ?? Pose.Identity);
                contrasts[i] += Rings.Contrast(sample);
            }
        }
        return asStored > Clearly * contrasts.Max()
            ? null
            : candidates[Array.FindIndex(contrasts, contrast => Clearly * contrast >= contrasts.Max())];
    }

    [GeneratedRegex(@"(^|[/_])(map|odom|world|earth|utm|camera_init)(_(combined|enu|ned|frame|link))?$")]
    private static partial Regex WorldFrame();

    [GeneratedRegex("lidar|laser|velo|ouster|os_sensor|livox|hesai|pandar", RegexOptions.IgnoreCase)]
    private static partial Regex LidarFrame();
}
