using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geometry;

namespace CtSlam.Formats.Streams;

/// <summary>Decides which of a recording's lidars can be used together.</summary>
internal static class LidarRig
{
    /// <summary>The candidates that the settings name, in their order; null if they name none.</summary>
    public static List<T>? Chosen<T>(OpenRequest request, IReadOnlyList<T> candidates, Func<T, string> nameOf) =>
        request.Settings.Lidars is { Length: > 0 } names
            ? [.. names.Select(name => Named(request, name, candidates, nameOf)).Distinct()]
            : null;

    /// <summary>The first lidar, and each other one that has known extrinsics and shares its clock.</summary>
    /// <param name="request">Its settings may give extrinsics.</param>
    /// <param name="feeds">The lidars, the first one first.</param>
    /// <param name="firstFromOther">The extrinsics of the lidar with that index, if the recording states them.</param>
    public static List<(LidarFeed Feed, Pose BodyFromLidar)> Mount(
        OpenRequest request, List<LidarFeed> feeds, Func<int, Pose?> firstFromOther)
    {
        Dictionary<LidarFeed, Pose> given = GivenExtrinsics(request, feeds);
        List<(LidarFeed, Pose)> mounted = [.. feeds.Take(1).Select(first => (first, Pose.Identity))];
        for (int i = 1; i < feeds.Count; i++)
        {
            string leftOut = $"{request.Paths[0]}: the lidar {feeds[i].Name} is left out, because";
            if ((given.TryGetValue(feeds[i], out Pose pose) ? pose : firstFromOther(i)) is not Pose extrinsics)
            {
                request.Context.Warn($"{leftOut} its extrinsics relative to {feeds[0].Name} are not known. "
                    + "Give them with --set read.lidar_mountings=NAME=FILE.");
            }
            else if (SensorClock.Of(feeds[i]) is SensorClock own && SensorClock.Of(feeds[0]) is SensorClock first
                && own.DiffersFrom(first))
            {
                string apart = Words.Number(Math.Abs(own.LagSeconds - first.LagSeconds));
                request.Context.Warn($"{leftOut} its clock is {apart} s from that of {feeds[0].Name}.");
            }
            else
            {
                mounted.Add((feeds[i], extrinsics));
            }
        }
        return mounted;
    }

    private static Dictionary<LidarFeed, Pose> GivenExtrinsics(OpenRequest request, List<LidarFeed> feeds)
    {
        Dictionary<LidarFeed, Pose> given = [];
        foreach (string entry in request.Settings.LidarMountings ?? [])
        {
            if (entry.Split('=', 2) is not [string name, string path])
                throw new InputException("read.lidar_mountings", null, $"{Words.Quote(entry)} names no file", "Write NAME=FILE.");
            given[Named(request, name.Trim(), feeds, feed => feed.Name)] = ExtrinsicsFile.Read(path.Trim());
        }
        return given;
    }

    private static T Named<T>(OpenRequest request, string name, IReadOnlyList<T> candidates, Func<T, string> nameOf) =>
        candidates.FirstOrDefault(candidate => nameOf(candidate).TrimStart('/') == name.TrimStart('/'))
        ?? throw new InputException(request.Paths[0], null, $"it has no lidar called {name}",
            candidates.Count == 0 ? "It has none at all." : $"Name one of: {string.Join(", ", candidates.Select(nameOf))}.");
}
