using CtSlam.Geometry;

namespace CtSlam.Registration;

/// <summary>
/// The space that a few recent sweeps saw through. A patch inside it is a mover, or has been put in the wrong place.
/// </summary>
internal sealed class FreeSpace(int mostViews) : IDisposable
{
    /// <summary>How many of a view's range levels the rays must reach past a patch: 0.3 m at 4 m, and 0.9 m at 40 m.</summary>
    public const int ToleranceLevels = 2;

    /// <summary>The range level of 60 m, beyond which rays lie too far apart to show that space is empty.</summary>
    public const int FarthestLevel = 216;

    private const double StillMetres = 1, StillRadians = 0.2, LongestKeptSeconds = 10;

    /// <summary>On an open road, trees against the sky are all that tells travel from keeping pace with the traffic.</summary>
    private const float SkyMetres = 50;

    private readonly List<DepthView> views = [];

    /// <summary>The view that was added last.</summary>
    public DepthView Newest => views[^1];

    public void Add(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar)
    {
        if (sweep.Patches.IsEmpty)
            return;
        views.Add(DepthViewBuilder.Build(sweep.Returns, worldFromLidar, SkyMetres));
        if (views.Count <= mostViews)
            return;
        // A waiting lidar keeps its oldest view, or a lorry that takes its time to pass would become part of the street.
        Twist moved = views[^1].WorldFromView.Minus(views[0].WorldFromView);
        bool waits = moved.Linear.Length < StillMetres && moved.Angular.Length < StillRadians;
        int dropped = waits && views[^1].Seconds - views[0].Seconds < LongestKeptSeconds ? 1 : 0;
        views[dropped].Dispose();
        views.RemoveAt(dropped);
    }

    /// <summary>Marks the patches that some view saw through, and returns their share. That is by area, or a lorry alongside
    /// would outweigh the whole street.</summary>
    /// <param name="patches">In a frame near the lidar, or in the world.</param>
    /// <param name="worldFromPatches">That frame.</param>
    /// <param name="projector">Scratch space.</param>
    /// <param name="seenThrough">One mark for each patch.</param>
    public double Contradict(
        ReadOnlySpan<PlacedPatch> patches, Pose worldFromPatches, ViewProjector projector, Span<bool> seenThrough)
    {
        seenThrough.Clear();
        for (int first = 0; first < patches.Length; first += ViewProjector.BlockSize)
        {
            Vec3 origin = patches[first].Centroid;
            projector.Clear();
            foreach (ref readonly PlacedPatch patch in patches[first..Math.Min(patches.Length, first + ViewProjector.BlockSize)])
                projector.Add(new((patch.Centroid - origin).ToSingle(), 1));
            foreach (DepthView view in views)
            {
                projector.Turn(
                    (view.WorldFromView.Inverse() * worldFromPatches * new Pose(Rotation.Identity, origin)).ToSingle());
                projector.Project(view.Origins);
                ReadOnlySpan<byte> pixels = view.Pixels;
                ReadOnlySpan<int> places = projector.Places.AsSpan(0, projector.Count), levels = projector.Levels;
                Span<bool> marks = seenThrough.Slice(first, places.Length);
                for (int i = 0, firstPixel = view.FirstRow * DepthView.Columns; i < places.Length; i++)
                    marks[i] |= levels[i] < FarthestLevel
                        & DepthView.At(pixels, places[i] - firstPixel) > levels[i] + ToleranceLevels;
            }
        }
        (long marked, long whole) = (0, 1);
        for (int i = 0; i < patches.Length; i++)
        {
            int area = 1 << 2 * patches[i].Level;
            (marked, whole) = (marked + area * (seenThrough[i] ? 1 : 0), whole + area);
        }
        return (double)marked / whole;
    }

    public void Dispose()
    {
        views.ForEach(view => view.Dispose());
        views.Clear();
    }
}
