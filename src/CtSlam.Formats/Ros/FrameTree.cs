using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>The transforms between a bag's frames.</summary>
internal sealed class FrameTree
{
    /// <summary>Latched transforms arrive at the start; converters that repeat them for every sweep add nothing.</summary>
    private const int StaticMessages = 200, DynamicMessages = 2000, LeastTransformBytes = 68;

    private readonly List<Link> added = [];
    private readonly Lazy<List<Link>> declared, steady;

    /// <summary>Each frame's link to its parent: as the beginning of /tf shows it, and through the whole bag.</summary>
    private readonly Lazy<Dictionary<string, TfLink>> early, whole;

    public FrameTree(IEnumerable<RosTopic> topics)
    {
        ILookup<bool, RosTopic> byStatic = topics.Where(topic => topic.Topic.ShortType is "TFMessage" or "tfMessage")
            .ToLookup(topic => topic.Name.EndsWith("tf_static", StringComparison.Ordinal));
        declared = new(() => [.. Read(byStatic[true], StaticMessages).Select(versions => versions.Last())]);
        Lazy<List<IGrouping<(string, string), Link>>> first = new(() => [.. Read(byStatic[false], DynamicMessages)]);
        early = new(() => ByChild(first.Value));
        whole = new(() => ByChild(Read(byStatic[false], int.MaxValue)));
        // ROS 1's older static publisher repeats its transform on /tf.
        steady = new(() =>
        [
            .. declared.Value,
            .. first.Value.Where(versions => versions.DistinctBy(link => link.ParentFromChild).Count() == 1)
                .Select(Enumerable.First),
        ]);
    }

    /// <summary>The pose of frame b in frame a; null if no chain of fixed transforms joins them.</summary>
    public Pose? Find(string? a, string? b) =>
        string.IsNullOrEmpty(a) || string.IsNullOrEmpty(b) ? null
        : Search([.. declared.Value, .. added], a, b) ?? Search([.. steady.Value, .. added], a, b);

    /// <summary>Adds a fixed frame.</summary>
    public void Declare(string parent, string child, Pose parentFromChild) =>
        added.Add(new(parent, child, parentFromChild, default));

    /// <summary>The links between two frames, moving or not; null if there is no way. It reads all of /tf.</summary>
    public TfChain? Chain(string a, string b) => Chain(whole.Value, a, b);

    /// <summary>Null unless a link that moves lies between the frames. All of /tf is read only if it joins them.</summary>
    public TfChain? MovingChain(string? a, string? b) =>
        !string.IsNullOrEmpty(a) && !string.IsNullOrEmpty(b) && Search(declared.Value, a, b) is null
        && Chain(early.Value, a, b) is not null && Chain(a, b) is TfChain chain && chain.Moving.Any() ? chain : null;

    /// <summary>Every frame that has a parent. It reads all of /tf.</summary>
    public IEnumerable<string> AllFrames => whole.Value.Keys.Order(StringComparer.Ordinal);

    /// <summary>The frames that /tf_static names.</summary>
    public IEnumerable<string> Frames => declared.Value.SelectMany(link => (string[])[link.Parent, link.Child]).Distinct();

    private static TfChain? Chain(Dictionary<string, TfLink> byChild, string a, string b)
    {
        List<TfLink> Above(string frame)
        {
            List<TfLink> links = [];
            for (; links.Count < byChild.Count && byChild.TryGetValue(frame, out TfLink? link); frame = link.Parent)
                links.Add(link);
            return links;
        }
        (List<TfLink> aboveA, List<TfLink> aboveB) = (Above(a), Above(b));
        return (aboveA.LastOrDefault()?.Parent ?? a) == (aboveB.LastOrDefault()?.Parent ?? b)
            ? new([.. aboveA.Except(aboveB)], [.. aboveB.Except(aboveA)])
            : null;
    }

    private Dictionary<string, TfLink> ByChild(IEnumerable<IEnumerable<Link>> published) => declared.Value
        .Select(link => (Link[])[link])
        .Concat(published.Select(versions => versions.OrderBy(link => link.Time).DistinctBy(link => link.Time).ToArray()))
        .DistinctBy(versions => versions[0].Child)
        .ToDictionary(versions => versions[0].Child, versions => new TfLink(versions[0].Parent, versions[0].Child,
            [.. versions.Select(link => link.Time)], [.. versions.Select(link => link.ParentFromChild)]));

    private static Pose? Search(List<Link> links, string a, string b)
    {
        Dictionary<string, Pose> reached = new() { [a] = Pose.Identity };
        for (Queue<string> open = new([a]); open.TryDequeue(out string? frame);)
        {
            foreach (Link link in links.Where(link => link.Parent == frame || link.Child == frame))
            {
                (string next, Pose step) = link.Parent == frame
                    ? (link.Child, link.ParentFromChild)
                    : (link.Parent, link.ParentFromChild.Inverse());
                if (reached.TryAdd(next, reached[frame] * step))
                    open.Enqueue(next);
            }
        }
        return reached.TryGetValue(b, out Pose aFromB) ? aFromB : null;
    }

    private static IEnumerable<IGrouping<(string, string), Link>> Read(IEnumerable<RosTopic> topics, int messages) => topics
        .SelectMany(topic => topic.ReadBare((body, _) => Parse(topic, body)).Take(messages).SelectMany(links => links))
        .GroupBy(link => (link.Parent, link.Child));

    private static List<Link> Parse(RosTopic topic, WireReader body)
    {
        List<Link> links = [];
        for (int left = body.Count(LeastTransformBytes); left > 0; left--)
        {
            (Timestamp time, string parent, body) = topic.ReadHeader(body);
            (string child, Vec3 shift, Vec3 axis, double w) =
                (body.Text().TrimStart('/'), body.Vector(), body.Vector(), body.Float64());
            // As in tf2, a transform that is not one is ignored, and the others stand.
            if (shift.IsFinite && axis.LengthSquared + w * w is > 0.25 and < 4)
                links.Add(new(parent, child, new(Rotation.FromQuaternion(w, axis.X, axis.Y, axis.Z), shift), time));
        }
        return links;
    }

    private sealed record Link(string Parent, string Child, Pose ParentFromChild, Timestamp Time);
}
