using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>Whether two submap clouds are one place, judged after registering them from a guess.</summary>
internal readonly record struct Verification(FineAlignment Alignment, OverlapCheck OverlapCheck)
{
    private const double LeastOverlap = 0.5, MostSeenThrough = 0.35, FewestPlanes = 5, WidestScatterMetres = 0.08;
    private const double OtherPlaceSeenThrough = 0.5;

    /// <summary>
    /// They fit, show the same obstacles, look through few of each other's, and hold each other in every direction.
    /// </summary>
    public bool Passes =>
        OverlapCheck is { Overlap: >= LeastOverlap, SeenThrough: <= MostSeenThrough }
        && Alignment is { WeakestPlanes: >= FewestPlanes, ScatterMetres: <= WidestScatterMetres };

    /// <summary>They are plainly different places, not merely too featureless or too hidden from each other to tell.</summary>
    public bool Refutes => OverlapCheck.SeenThrough > OtherPlaceSeenThrough;

    public static Verification Of(SubmapCloud target, SubmapCloud source, Pose guessedTargetFromSource)
    {
        FineAlignment alignment = FineAlignment.Find(target, source, guessedTargetFromSource);
        return new(alignment, OverlapCheck.Of(target, source, alignment.TargetFromSource));
    }
}
