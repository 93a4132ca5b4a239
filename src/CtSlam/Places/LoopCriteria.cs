namespace CtSlam.Places;

/// <summary>What a loop constraint must pass, in the order of the checks. All are empirical.</summary>
internal static class LoopCriteria
{
    /// <summary>In voxels. Submaps further apart than this share too little.</summary>
    public const double ReachCells = 40;

    /// <summary>In voxels. Submaps nearer along the path see each other without any revisit.</summary>
    public const double ShortestLoopCells = 3 * Submap.LengthCells;

    /// <summary>The correlation's peak over its RMS, and the next best peak over that peak.</summary>
    public const double LeastPeak = 10, MostRivalPeak = 0.7;

    /// <summary>Shares of the obstacles: see <see cref="OverlapCheck"/>.</summary>
    public const double LeastOverlap = 0.5, MostSeenThrough = 0.35;

    /// <summary>If a greater share was seen through, the submaps are plainly different places.</summary>
    public const double RefutingSeenThrough = 0.5;

    /// <summary>See <see cref="FineAlignment"/>.</summary>
    public const double FewestPlanes = 5, WidestScatterMetres = 0.08;

    /// <summary>A cluster needs so many constraints for each submap that refutes it.</summary>
    public const int ConstraintsPerRefutation = 4;

    /// <summary>Of claims that cannot both be true, one stands if it has over so many times the other's constraints.</summary>
    public const int ClearMajority = 2;

    /// <summary>A constraint that the solved graph leaves further off is dropped.</summary>
    public const double InlierMetres = 0.25;

    /// <summary>A loop that corrects less than this cannot be a look-alike of another place.</summary>
    public static PoseTolerance Harmless => new(1, 0.02);
}
