using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>
/// The static surfaces seen lately. Forgetting the rest keeps memory flat, and keeps a street from being matched to itself as
/// it was before the drift of a whole loop.
/// </summary>
internal sealed class LocalMap
{
    public const float MemoryMetres = 100;

    private const double ViewSpacingSeconds = 0.45;

    /// <summary>The first sweeps are placed by a guess, so the same sweeps outweigh that when they are marginalised.</summary>
    private const float SeedTrust = 0.3f;

    private readonly ViewProjector projector = new();
    private PlacedPatch[] placed = [];
    private bool[] moving = [];
    private Timestamp? viewedAt;
    private Vec3 lastPlace;
    private float forgotAt;

    public LocalMap(Start start)
    {
        Pose WorldFromLidar(Timestamp time) => start.Guess(time).Pose;
        FreeSpace.Add(start.Seeds[0], WorldFromLidar);
        if (start.Seeds.Count > 1)
            FreeSpace.Add(start.Seeds[^1], WorldFromLidar);
        foreach (PatchedSweep seed in start.Seeds)
            Add(seed, new(seed, WorldFromLidar), SeedTrust);
    }

    public SurfaceMap Surfaces { get; } = new();

    public FreeSpace FreeSpace { get; } = new(mostViews: 3);

    /// <summary>
    /// Now and then keeps what a newly aligned sweep saw through, against the movers of earlier and later ones, and
    /// then returns its witness.
    /// </summary>
    public Witness? AddFreeSpace(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar)
    {
        if (sweep.Middle - viewedAt < ViewSpacingSeconds || sweep.Patches.IsEmpty)
            return null;
        viewedAt = sweep.Middle;
        FreeSpace.Add(sweep, worldFromLidar);
        return new(sweep, worldFromLidar, FreeSpace.Newest);
    }

    /// <summary>
    /// Adds a solved sweep, taken at a place. Returns the share of it, by area, that was left out for lying in free space.
    /// </summary>
    public double Add(PatchedSweep sweep, Vec3 place, PatchDeskewer deskewer)
    {
        // Whole steps, so that the jitter of standing still does not count as travel.
        if ((place - lastPlace).Length > 0.5)
            (Surfaces.Clock, lastPlace) = (Surfaces.Clock + (float)Math.Min((place - lastPlace).Length, MemoryMetres / 5), place);
        if (Surfaces.Clock - forgotAt > MemoryMetres / 5)
        {
            forgotAt = Surfaces.Clock;
            Surfaces.ForgetBefore(forgotAt - MemoryMetres);
        }
        return Add(sweep, deskewer, trust: 1);
    }

    /// <summary>The features that no view saw through. A mover may have left just enough in the map to be matched.</summary>
    public Feature[] WithoutMovers(Feature[] features, PatchedSweep sweep, PatchDeskewer deskewer)
    {
        Reserve(features.Length);
        for (int i = 0; i < features.Length; i++)
            placed[i] = deskewer.Place(sweep.Patches[features[i].Patch]);
        return FreeSpace.Contradict(placed.AsSpan(0, features.Length), Pose.Identity, projector, moving) == 0
            ? features
            : [.. features.Where((_, i) => !moving[i])];
    }

    private void Reserve(int count)
    {
        if (placed.Length < count)
            (placed, moving) = (new PlacedPatch[2 * count], new bool[2 * count]);
    }

    private double Add(PatchedSweep sweep, PatchDeskewer deskewer, float trust)
    {
        ReadOnlySpan<Patch> patches = sweep.Patches;
        Reserve(patches.Length);
        deskewer.Place(patches, placed);
        double share = FreeSpace.Contradict(placed.AsSpan(0, patches.Length), Pose.Identity, projector, moving);
        for (int i = 0; i < patches.Length; i++)
        {
            // No grid takes a patch of that level.
            if (moving[i])
                placed[i] = placed[i] with { Level = Patch.Levels };
        }
        Surfaces.Add(placed.AsSpan(0, patches.Length), trust);
        return share;
    }
}
