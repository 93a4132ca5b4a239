using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Bags;

/// <summary>The bag files of one drive, split by time or by topic, read as one.</summary>
internal sealed class BagParts
{
    private const string Backup = ".orig.bag";
    private static readonly string[] Extensions = [".bag", ".active", ".db3", ".mcap", ".db3.zstd", ".mcap.zstd"];
    private readonly List<IBag> parts;

    private BagParts(List<IBag> parts)
    {
        this.parts = parts.Count == 1 ? parts : [.. parts.OrderBy(FirstTime)];
        MessageCounts = parts.SelectMany(part => part.MessageCounts)
            .AggregateBy(pair => pair.Key, 0L, (sum, pair) => sum + pair.Value).ToDictionary();
    }

    public string Format => parts[0].Format;

    public IReadOnlyDictionary<Topic, long> MessageCounts { get; }

    /// <summary>The files as given, beside which a sensor's own files may lie.</summary>
    public required IReadOnlyList<string> Paths { get; init; }

    public static BagParts? TryOpen(OpenRequest request)
    {
        // A ROS 2 bag's metadata.yaml stands for its folder.
        IEnumerable<string> paths =
            request.Paths.Select(path => Path.GetFileName(path) == "metadata.yaml" ? InputFiles.Parent(path) : path);
        List<(string Path, byte[] Head)> files = InputParts.Find(request with { Paths = [.. paths] }, "bag", Extensions, IsBag);
        HashSet<string> all = [.. files.Select(file => file.Path)];
        files.RemoveAll(file => all.Contains(OriginalOf(file.Path)));
        List<IBag> parts = [];
        foreach ((string path, byte[] head) in files)
        {
            try
            {
                parts.Add(Open(path, head, request.Context));
            }
            catch (InputException damage) when (parts.Count > 0 || path != files[^1].Path)
            {
                request.Context.Warn($"{path}: {damage.Cause}, and is left out.");
            }
        }
        return parts.Count == 0 ? null : new(parts) { Paths = [.. files.Select(file => file.Path)] };
    }

    public IEnumerable<BagMessage> Read(Topic topic)
    {
        IEnumerable<BagMessage> messages = parts.Where(part => part.MessageCounts.ContainsKey(topic))
            .SelectMany(part => part.Read(topic));
        return topic.Encoding == Topic.Cdr ? messages.Select(ZstdWrappers.Unwrap) : messages;
    }

    /// <summary>
    /// The bag that this one would be a copy of: playing a compressed ROS 2 bag unpacks it beside itself, and ROS 1's tools
    /// leave a backup.
    /// </summary>
    private static string OriginalOf(string path) =>
        path.EndsWith(Backup, StringComparison.Ordinal) ? $"{path[..^Backup.Length]}.bag" : $"{path}.zstd";

    private static bool IsBag(string path, byte[] head) =>
        head.StartsWith("#ROS"u8) || head.StartsWith(McapLayout.Signature) || head.StartsWith(SqliteBag.Signature)
        || (head.StartsWith(Unpacker.ZstdSignature) && InputFiles.HasExtension(path, ".zstd"));

    private static IBag Open(string path, byte[] head, RunContext context)
    {
        string readable = head.StartsWith(Unpacker.ZstdSignature) ? ZstdWrappers.UnpackFile(path, context) : path;
        head = readable == path ? head : InputFiles.Head(readable, head.Length);
        if (head.StartsWith(Ros1Layout.Signature))
        {
            using FileWindow file = new(readable);
            return Ros1Layout.IsEncrypted(file)
                ? throw new InputException(path, null, "it is encrypted", "Run 'rosbag decrypt' on it.")
                : new ChunkedBag(readable, new Ros1Layout(), context);
        }
        if (head.StartsWith(McapLayout.Signature))
            return new ChunkedBag(readable, new McapLayout(), context);
        if (head.StartsWith(SqliteBag.Signature))
            return new SqliteBag(readable, context);
        throw new InputException(path, null, "it is not a ROS 1 bag of version 2.0, an MCAP file or a ROS 2 database",
            "'rosbag fix' converts a bag of an older version.");
    }

    /// <summary>By the busiest topic: latched ones are repeated in every part, and may keep their old time.</summary>
    private static Timestamp FirstTime(IBag part) => part.MessageCounts.Count == 0
        ? default
        : part.Read(part.MessageCounts.MaxBy(pair => pair.Value).Key).FirstOrDefault()?.Received ?? default;
}
