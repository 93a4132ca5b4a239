using CtSlam.Geometry;

namespace CtSlam.Refinement;

/// <summary>Where an antenna was at one time on the lidar's clock, in a local east-north-up frame.</summary>
/// <param name="Time">When.</param>
/// <param name="Position">In metres.</param>
/// <param name="SigmaMetres">Its standard deviation on each axis, where the input states one.</param>
/// <param name="HasHeight">False if it counts only on the ground plan.</param>
internal readonly record struct PositionFix(Timestamp Time, Vec3 Position, double? SigmaMetres = null, bool HasHeight = true)
{
    /// <summary>For a surveyed mark: where it was then, in place of the antenna.</summary>
    public Vec3? MarkInBody { get; init; }

    /// <summary>The standard deviations east, north and up over their RMS; null if they are alike.</summary>
    public Vec3? SigmaShape { get; init; }
}

/// <summary>How a drive fitted its fixes.</summary>
/// <param name="Used">The fixes within the drive that agree with it.</param>
/// <param name="Rejected">Those within it that were taken for jumps.</param>
/// <param name="ResidualMetres">The RMS distance of the used ones from the antenna's path.</param>
/// <param name="HeadingSigmaRadians">How well they show which way is north.</param>
/// <param name="Doubt">Why the placement cannot be trusted; null if it can.</param>
internal sealed record GnssFit(int Used, int Rejected, double ResidualMetres, double HeadingSigmaRadians, string? Doubt)
{
    /// <summary>Those that were used.</summary>
    public IReadOnlyList<WeightedFix> Fixes { get; init; } = [];

    /// <summary>Of all within the drive, in order of time.</summary>
    public IReadOnlyList<FixMiss> Misses { get; init; } = [];

    public bool Consistent => Doubt is null;
}
