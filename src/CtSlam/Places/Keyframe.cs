using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>
/// The deskewed returns of a few metres of a drive: short enough for the odometry's drift inside it not to matter. They are
/// held in the body's frame at one time, so they follow the trajectory wherever it is later moved or deformed.
/// </summary>
/// <param name="Time">The time of the body's frame that the cloud is in.</param>
/// <param name="Start">When its first sweep began.</param>
/// <param name="End">When its last sweep ended.</param>
/// <param name="CellMetres">The edge of its voxels, which is the scale of everything made from it.</param>
/// <param name="Load">Fetches the cloud, from any thread. A long drive's clouds stay on disk.</param>
internal sealed record Keyframe(Timestamp Time, Timestamp Start, Timestamp End, double CellMetres, Func<SurfelCloud> Load)
{
    /// <summary>No surfel lies further from the body.</summary>
    public const double ReachMetres = 64;
}
