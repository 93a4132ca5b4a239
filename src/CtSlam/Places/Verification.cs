using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>Whether two submap clouds are one place, judged after registering them from a guess.</summary>
internal readonly record struct Verification(FineAlignment Alignment, OverlapCheck OverlapCheck)
{
    /// <summary>
    /// They fit, show the same obstacles, look through few of each other's, and hold each other in every direction.
    /// </summary>
    public bool Passes =>
        OverlapCheck is { Overlap: >= LoopCriteria.LeastOverlap, SeenThrough: <= LoopCriteria.MostSeenThrough }
        && Alignment is { WeakestPlanes: >= LoopCriteria.FewestPlanes, ScatterMetres: <= LoopCriteria.WidestScatterMetres };

    /// <summary>They are plainly different places, not merely too featureless or too hidden from each other to tell.</summary>
    public bool Refutes => OverlapCheck.SeenThrough > LoopCriteria.RefutingSeenThrough;

    public static Verification Of(SubmapCloud target, SubmapCloud source, Pose guessedTargetFromSource)
    {
        FineAlignment alignment = FineAlignment.Find(target, source, guessedTargetFromSource);
        return new(alignment, OverlapCheck.Of(target, source, alignment.TargetFromSource));
    }
}
