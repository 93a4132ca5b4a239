using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Mapping;

/// <summary>
/// Makes one drive's map: streams its sweeps, places every return at its own firing time, and averages them in tiles.
/// </summary>
internal sealed class MapBuilder(
    Trajectory trajectory, IReadOnlyList<Pose> bodyFromLidar, MapSettings settings, RunContext context)
{
    private const double ShareOfStreaming = 0.7;
    private const int MostSweepsAtOnce = 32;
    private readonly TileGrid grid = settings.Grid;
    private readonly MapRegion? region = MapRegion.Parse(settings.Region);

    /// <summary>
    /// Fills an empty map, and returns how many points were removed as movers. Sweeps beyond the trajectory are left out.
    /// </summary>
    /// <param name="recording">The drive.</param>
    /// <param name="scratch">An empty stream for the unfinished tiles. It is disposed of.</param>
    /// <param name="map">On the settings' grid.</param>
    public long Build(IRecording recording, Stream scratch, MapStore map)
    {
        using MapStore draft = new(scratch, grid);
        Accumulate(recording, draft);
        context.Cancellation.ThrowIfCancellationRequested();
        foreach (StoredView stored in draft.Views)
        {
            using DepthView view = draft.Read(stored);
            map.Add(view);
        }
        MoverFilter? movers = settings.KeepMovers ? null : new(grid, draft.Views.Select(view => (draft, view)));
        return new MapFinisher(draft, region, movers).Finish(map, context.PartOfProgress(ShareOfStreaming, 1));
    }

    private void Accumulate(IRecording recording, MapStore draft)
    {
        using TileAccumulator tiles = new(draft, region, context);
        ViewSchedule[] schedules = [.. bodyFromLidar.Select(_ => new ViewSchedule())];
        using IEnumerator<List<Sweep>> chunks = Chunks(recording).GetEnumerator();
        for (bool more = chunks.MoveNext(); more;)
        {
            List<Sweep> chunk = chunks.Current;
            bool[] viewed = [.. chunk.Select(sweep =>
                schedules[sweep.Lidar].Takes(sweep.Middle, trajectory.PoseAt(sweep.Middle), sweep.Count))];
            (TileBins Bins, DepthView? View)[] placed = new (TileBins, DepthView?)[chunk.Count];
            // The next chunk is read while this one is placed.
            context.ForEach(1 + chunk.Count, job =>
            {
                if (job == 0)
                    more = chunks.MoveNext();
                else
                    placed[job - 1] = Consume(chunk[job - 1], viewed[job - 1]);
            });
            tiles.Add([.. placed.Select(sweep => sweep.Bins)]);
            foreach (DepthView view in placed.Select(sweep => sweep.View).OfType<DepthView>())
            {
                draft.Add(view);
                view.Dispose();
            }
            context.Progress(
                ShareOfStreaming * (chunk[^1].End - trajectory.Start) / Math.Max(1e-9, trajectory.End - trajectory.Start));
        }
        tiles.Flush();
    }

    private (TileBins, DepthView?) Consume(Sweep sweep, bool viewed)
    {
        Pose WorldFromLidar(Timestamp time) => trajectory.PoseAt(time) * bodyFromLidar[sweep.Lidar];
        Speckle.Remove(sweep);
        viewed &= sweep.Count > 0;
        using (sweep)
            return (Place(sweep, WorldFromLidar), viewed ? DepthViewBuilder.Build(sweep, WorldFromLidar) : null);
    }

    private IEnumerable<List<Sweep>> Chunks(IRecording recording)
    {
        List<Sweep> chunk = [];
        foreach (Sweep sweep in recording.ReadSweeps().TakeWhile(_ => !context.Cancellation.IsCancellationRequested))
        {
            if (sweep.Count == 0 || !trajectory.Covers(sweep.Start) || !trajectory.Covers(sweep.End))
            {
                sweep.Dispose();
                continue;
            }
            chunk.Add(sweep);
            if (chunk.Count < MostSweepsAtOnce && chunk.Sum(held => held.Count) < TileAccumulator.ChunkPoints)
                continue;
            yield return chunk;
            chunk = [];
        }
        if (chunk.Count > 0)
            yield return chunk;
    }

    private TileBins Place(Sweep sweep, Func<Timestamp, Pose> worldFromLidar)
    {
        TileBins bins = new(grid, worldFromLidar(sweep.Middle).Translation, sweep.Count);
        Pose binsFromWorld = new(Rotation.Identity, -bins.Origin);
        SweepMotion motion = new(sweep, time => binsFromWorld * worldFromLidar(time));
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z, intensity = sweep.Intensity, offsets = sweep.OffsetSeconds;
        float nearest = (float)settings.MinRangeMetres, farthest = (float)settings.MaxRangeMetres;
        double startSeconds = sweep.Start.Seconds;
        for (int i = 0; i < x.Length; i++)
        {
            float range = MathF.Sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
            if (range < nearest || range > farthest)
                continue;
            Vector4 point = motion.Place(x[i], y[i], z[i], offsets[i]);
            // One intensity that is not finite would spoil its whole voxel.
            point = point.WithElement(3, Math.Abs(intensity[i]) < 1e30f ? intensity[i] : 0);
            bins.Add(point, LidarNoise.WeightAt(range), range, startSeconds + offsets[i]);
        }
        return bins;
    }
}
