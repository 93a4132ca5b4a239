using CtSlam.Geometry;

namespace CtSlam.Simulation.Worlds;

/// <summary>Everything that stands still, in a bounding volume hierarchy. z points up.</summary>
internal sealed class World
{
    private readonly Solid[] solids;

    // The tree in depth-first order. A node over n solids takes 2n - 1 places, so skipping it needs only that count.
    private readonly List<Node> nodes = [];

    public World(IEnumerable<Solid> solids, Hills? hills = null)
    {
        (this.solids, Hills) = ([.. solids], hills);
        if (this.solids.Length > 0)
            AddNode(0, this.solids.Length);
    }

    public IReadOnlyList<Solid> Solids => solids;

    /// <summary>The ground, unless that is one of the solids.</summary>
    public Hills? Hills { get; }

    /// <summary>How far a point is from the nearest static surface, in metres.</summary>
    public double DistanceTo(Vec3 pointInWorld)
    {
        // Nearly every point asked about is close to a surface, and a small search is far cheaper than an open one.
        const double CloseMetres = 0.25;
        double distance = DistanceWithin(pointInWorld, CloseMetres);
        double toGround = Hills?.DistanceTo(pointInWorld) ?? double.PositiveInfinity;
        return distance < CloseMetres ? Math.Min(distance, toGround) : DistanceWithin(pointInWorld, toGround);
    }

    public void Cut(Fan fan)
    {
        for (int i = 0; i < nodes.Count;)
        {
            Node node = nodes[i];
            bool touched = fan.Touches(node.Bounds);
            if (touched && node.Count == 1)
                fan.Cut(solids[node.First]);
            i += touched ? 1 : 2 * node.Count - 1;
        }
        if (Hills is not null)
            fan.Cut(Hills);
    }

    private double DistanceWithin(Vec3 point, double limit)
    {
        for (int i = 0; i < nodes.Count;)
        {
            Node node = nodes[i];
            bool near = node.Bounds.SignedDistanceTo(point) < limit;
            if (near && node.Count == 1)
                limit = Math.Min(limit, solids[node.First].DistanceTo(point));
            i += near ? 1 : 2 * node.Count - 1;
        }
        return limit;
    }

    private void AddNode(int first, int count)
    {
        Bounds[] each = Array.ConvertAll(solids[first..(first + count)], solid => solid.Bounds());
        nodes.Add(new(each.Aggregate((a, b) => a.Union(b)), first, count));
        if (count == 1)
            return;
        Vec3 spread = each.Select(bounds => bounds with { HalfSize = Vec3.Zero }).Aggregate((a, b) => a.Union(b)).HalfSize;
        int axis = Enumerable.Range(0, 3).MaxBy(candidate => spread[candidate]);
        Array.ConvertAll(each, bounds => bounds.Centre[axis]).AsSpan().Sort(solids.AsSpan(first, count));
        AddNode(first, count / 2);
        AddNode(first + count / 2, count - count / 2);
    }

    private readonly record struct Node(Bounds Bounds, int First, int Count);
}
