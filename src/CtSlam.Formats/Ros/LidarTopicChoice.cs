using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;

namespace CtSlam.Formats.Ros;

/// <summary>Picks one topic for each lidar of a bag.</summary>
internal static class LidarTopicChoice
{
    private const string HowToChoose = "Choose topics with --set read.lidars=A,B.";

    /// <summary>The topics that the user names, or else the best of each sensor in the order of their names.</summary>
    public static List<(LidarTopic Topic, LidarFeed Feed)> Choose(OpenRequest request, List<LidarTopic> candidates)
    {
        if (LidarRig.Chosen(request, candidates, topic => topic.Name) is { } named)
            return [.. named.Select(topic => (topic, topic.Open()))];

        List<(LidarTopic Topic, LidarFeed Feed)> chosen = [];
        List<(LidarTopic Topic, InputException Failure)> undecodable = [];
        foreach (LidarTopic topic in BestFirst(candidates))
        {
            try
            {
                if (!IsRedundant(request, topic, chosen.Select(other => other.Topic)))
                    chosen.Add((topic, topic.Open()));
            }
            catch (InputException failure)
            {
                undecodable.Add((topic, failure));
            }
        }
        foreach ((LidarTopic topic, InputException failure) in undecodable)
        {
            if (chosen.All(other => other.Topic.Kind == LidarTopicKind.OtherCloud))
                throw failure;
            if (!chosen.Any(other => AreOneSensor(topic, other.Topic)))
                request.Context.Warn($"{failure.Message} {topic.Name} is left out.");
        }
        return [.. chosen.OrderBy(lidar => lidar.Topic.Name, NumericOrder.Instance)];
    }

    /// <summary>
    /// A throttled or thinned copy has fewer messages or points than its source; a second return a longer name.
    /// </summary>
    private static IEnumerable<LidarTopic> BestFirst(List<LidarTopic> candidates) => candidates
        .OrderBy(topic => (topic.Kind, IsInVehicleFrame(topic)))
        .ThenByDescending(topic => Math.Round(4.0 * Bulk(topic) / candidates.Where(other => other.Kind == topic.Kind).Max(Bulk)))
        .ThenBy(topic => topic.Name, NumericOrder.Instance);

    private static double Bulk(LidarTopic topic) => (double)topic.Source.Count * Math.Max(topic.PointsEach, 1);

    private static bool IsRedundant(OpenRequest request, LidarTopic topic, IEnumerable<LidarTopic> chosen)
    {
        string subject = $"{request.Paths[0]}: {topic.Name}";
        if (topic.Kind == LidarTopicKind.OtherCloud)
        {
            if (chosen.Any())
                request.Context.Note($"{subject} does not look like a lidar's own scans, and is left out. {HowToChoose}");
            else
                request.Context.Warn($"{subject} does not look like a lidar's own scans, but there is nothing better.");
            return chosen.Any();
        }
        if (chosen.FirstOrDefault(other => AreOneSensor(topic, other)) is not LidarTopic twin)
            return false;
        // Two lidars left with their driver's default frame name look like this too.
        bool isDoubtful = topic.Stamps.Count > 0 && twin.Stamps.Count > 0 && !ShareStamps(topic, twin);
        (isDoubtful ? request.Context.Warn : request.Context.Note)(
            $"{subject} is taken to be the same sensor as {twin.Name}, and is left out. {HowToChoose}");
        return true;
    }

    /// <summary>Synchronised lidars share stamps too, so those count only along with a name that tells of a copy.</summary>
    private static bool AreOneSensor(LidarTopic a, LidarTopic b)
    {
        if (a.Unit is not null && b.Unit is not null && a.Unit != b.Unit)
            return false;
        if ((a.Kind == LidarTopicKind.Packets) != (b.Kind == LidarTopicKind.Packets) && (a.Frame is null || b.Frame is null))
            return true;
        return (a.Frame is not null && a.Frame == b.Frame) || (ShareStamps(a, b) && (IsInVehicleFrame(a) || IsInVehicleFrame(b)));
    }

    private static bool ShareStamps(LidarTopic a, LidarTopic b) => a.Stamps.Intersect(b.Stamps).Any();

    private static bool IsInVehicleFrame(LidarTopic topic) =>
        topic.Frame?.Split('/')[^1] is "base_link" or "base_footprint" or "base" or "body";
}
