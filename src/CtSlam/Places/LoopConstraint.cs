using System.Text.Json.Serialization;
using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>A submap of one drive found again in another drive, or earlier in the same one.</summary>
/// <param name="Submap">The submap that was looked for.</param>
/// <param name="Target">Which of the drives that were searched has it.</param>
/// <param name="TargetSubmap">Which of that drive's submaps shows the same place.</param>
/// <param name="TargetFromSubmap">Their relative pose.</param>
internal sealed record LoopConstraint(int Submap, int Target, int TargetSubmap, Pose TargetFromSubmap);

/// <summary>What a search for one drive's places found.</summary>
/// <param name="Constraints">The constraints that passed every check, in the drive's order.</param>
/// <param name="Ambiguous">Whether others were dropped because the drive fits two places about equally well.</param>
internal sealed record LoopSearch([property: JsonPropertyName("links")] IReadOnlyList<LoopConstraint> Constraints, bool Ambiguous)
{
    public static LoopSearch None { get; } = new([], false);
}
