using CtSlam.Geometry;

namespace CtSlam.Sensors;

/// <summary>A drive as the estimator sees it, whatever it is stored as.</summary>
public interface IRecording
{
    /// <summary>What to call it in a message: usually its path.</summary>
    string Name { get; }

    /// <summary>The lidars. The first one's frame is the body frame, which trajectories describe.</summary>
    IReadOnlyList<Lidar> Lidars { get; }

    /// <summary>
    /// Streams all lidars' sweeps in order of their end times, each time from the beginning and with the same result.
    /// The caller disposes of each sweep.
    /// </summary>
    IEnumerable<Sweep> ReadSweeps();

    /// <summary>The IMU's whole log, or null if there is none.</summary>
    ImuLog? ReadImu();
}

/// <summary>A lidar of a recording.</summary>
/// <param name="Name">Its topic, model or folder.</param>
/// <param name="BodyFromLidar">Its extrinsics; the identity for the first lidar.</param>
/// <param name="ExpectedSweeps">How many sweeps to expect, for progress only; it may be an estimate.</param>
public sealed record Lidar(string Name, Pose BodyFromLidar, int ExpectedSweeps);

/// <summary>An IMU's samples as recorded: the estimator checks their units, clock and extrinsics against the lidar.</summary>
/// <param name="Name">Its topic or file.</param>
/// <param name="Samples">Finite, with strictly rising times.</param>
/// <param name="ImuFromBody">The extrinsics, if the recording or the user states them.</param>
public sealed record ImuLog(string Name, IReadOnlyList<ImuSample> Samples, Pose? ImuFromBody);
