using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Registration;

namespace CtSlam.Places;

/// <summary>Gathers the sweeps that the odometry has marginalised into keyframes.</summary>
/// <param name="keep">Puts a finished cloud away, and returns the way to fetch it again.</param>
internal sealed class KeyframeBuilder(Func<SurfelCloud, Func<SurfelCloud>> keep)
{
    private const double LengthCells = 6, ShortestSeconds = 0.45, OpenCellMetres = 1;
    private const double SlowSeconds = 3, LongestSeconds = 10;
    private const double IndoorCellMetres = 0.5, IndoorRangeMetres = 6;

    private readonly List<Keyframe> keyframes = [];
    private readonly List<(Timestamp Time, Pose WorldFromBody)> sweeps = [];
    private readonly SurfelGrid grid = new(OpenCellMetres);
    private Timestamp start, end;
    private int piece;

    /// <summary>Builds keyframes that stay in memory.</summary>
    public KeyframeBuilder()
        : this(cloud => () => cloud)
    {
    }

    /// <summary>Takes a sweep of any lidar.</summary>
    public void Add(MarginalisedSweep marginalised)
    {
        PatchedSweep sweep = marginalised.Sweep;
        PatchDeskewer deskewer = new(sweep, marginalised.WorldFromLidar);
        Pose worldFromBody = marginalised.WorldFromBody(sweep.Middle);
        if (sweeps.Count > 0
            && (marginalised.Piece != piece
                || (sweep.Middle > sweeps[^1].Time && IsFull(sweep.Middle, worldFromBody.Translation))))
            Close();
        piece = marginalised.Piece;
        if (sweeps.Count == 0)
        {
            grid.Reset(CellFor(sweep.Patches));
            (start, end) = (sweep.Start, sweep.End);
        }
        sweeps.Add((sweep.Middle, worldFromBody));
        end = sweep.End > end ? sweep.End : end;
        foreach (ref readonly Patch patch in sweep.Patches)
        {
            PlacedPatch placed = deskewer.Place(patch);
            grid.Add(placed.Centroid, placed.Covariance.ToDouble(), placed.Count);
        }
    }

    /// <summary>All keyframes, in order of time.</summary>
    public IReadOnlyList<Keyframe> Finish()
    {
        if (sweeps.Count > 0)
            Close();
        return keyframes;
    }

    private static double CellFor(ReadOnlySpan<Patch> patches)
    {
        int near = 0;
        foreach (ref readonly Patch patch in patches)
            near += patch.Centroid.LengthSquared < IndoorRangeMetres * IndoorRangeMetres ? 1 : 0;
        return 4 * near > 3 * patches.Length ? IndoorCellMetres : OpenCellMetres;
    }

    private bool IsFull(Timestamp time, Vec3 position)
    {
        double seconds = time - sweeps[0].Time, cells = (position - sweeps[0].WorldFromBody.Translation).Length / grid.CellMetres;
        return seconds >= (cells >= LengthCells ? ShortestSeconds : cells >= 1 ? SlowSeconds : LongestSeconds);
    }

    private void Close()
    {
        (Timestamp time, Pose worldFromBody) = sweeps[sweeps.Count / 2];
        // The sweeps of several lidars may arrive a little out of order; a last few of them make no keyframe of their own.
        if (keyframes.Count == 0 || time > keyframes[^1].Time)
            keyframes.Add(new(
                time, start, end, grid.CellMetres, keep(grid.ToCloud(worldFromBody.Inverse(), Keyframe.ReachMetres))));
        sweeps.Clear();
    }
}
