using CtSlam.Geometry;

namespace CtSlam.Formats.Inspection;

/// <summary>What a recording holds of one lidar.</summary>
/// <param name="Name">Its topic, model or folder.</param>
/// <param name="Sweeps">All that it has, less those that were found unusable.</param>
/// <param name="SweepsChecked">How many usable sweeps were decoded to learn the rest.</param>
/// <param name="PointTimes">How they are found.</param>
/// <param name="BodyFromLidar">Its extrinsics.</param>
internal sealed record LidarFacts(string Name, int Sweeps, int SweepsChecked, string PointTimes, Pose BodyFromLidar)
{
    /// <summary>Of the sweeps' starts.</summary>
    public Cadence? Cadence { get; init; }

    /// <summary>Whether the cadence is that of all sweeps, not only of those checked.</summary>
    public bool AllGapsAreKnown { get; init; }

    /// <summary>The start of the very last sweep, if it could be had cheaply.</summary>
    public Timestamp? Last { get; init; }

    public int FirstSweepPoints { get; init; }

    public double SweepSeconds { get; init; }
}
