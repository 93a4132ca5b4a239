using CtSlam.Mapping;

namespace CtSlam.Formats.Runs;

/// <summary>What <c>run.json</c> says about the map.</summary>
internal sealed record MapSummary(long Points, long MoverPointsRemoved, double ResolutionM, Crispness? Crispness);
