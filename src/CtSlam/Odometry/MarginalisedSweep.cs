using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>A sweep that has left the window. Its buffers are valid only during the call that hands it over.</summary>
/// <param name="Sweep">Its returns and patches.</param>
/// <param name="WorldFromBody">
/// The trajectory over the sweep, in the window's own world; the result is straightened and moved at the end.
/// </param>
/// <param name="WorldFromLidar">The same of its lidar's returns.</param>
/// <param name="Piece">Rises whenever the track is lost or begun anew; sweeps of different pieces do not fit together.</param>
internal readonly record struct MarginalisedSweep(
    PatchedSweep Sweep, Func<Timestamp, Pose> WorldFromBody, Func<Timestamp, Pose> WorldFromLidar, int Piece = 0);
