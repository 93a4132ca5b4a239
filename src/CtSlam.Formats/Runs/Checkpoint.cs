using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Trajectories;

namespace CtSlam.Formats.Runs;

/// <summary>All that the stages still to come need of those that are done, apart from those stages' own files.</summary>
/// <param name="FormatVersion">See <see cref="NewestVersion"/>.</param>
/// <param name="InputDigest">Tells whether the recording is still the same.</param>
/// <param name="StagesDone">Their names.</param>
/// <param name="Files">The files and folders that they wrote.</param>
/// <param name="Summary">What they found.</param>
/// <param name="Odometry">The odometry's public results.</param>
/// <param name="Fits">Its internal ones.</param>
/// <param name="Trajectory">The best trajectory so far; null while that is the odometry's.</param>
/// <param name="CrossChecks">The odometry's; null from earlier releases.</param>
/// <param name="FixTimes">Of the fixes that the trajectory meets; likewise.</param>
internal sealed record Checkpoint(
    int FormatVersion, string InputDigest, IReadOnlyList<string> StagesDone, IReadOnlyList<string> Files, RunSummary Summary,
    OdometryResult Odometry, IReadOnlyList<SweepFit> Fits, Trajectory? Trajectory,
    IReadOnlyList<CrossCheck>? CrossChecks = null, IReadOnlyList<Timestamp>? FixTimes = null)
{
    public const int NewestVersion = 1;
}
