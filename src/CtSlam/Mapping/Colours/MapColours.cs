using System.Numerics;
using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Mapping.Colours;

/// <summary>
/// The colours of a map's points: for each, the mean of the images that show it, near ones counting for much more.
/// The sums are kept in a scratch stream, so a map of any size can be coloured.
/// </summary>
internal sealed class MapColours : IDisposable
{
    private const int PhotosAtOnce = 8, SumBytes = 4 * sizeof(float);
    private readonly Stream sums;
    private readonly (MapStore Part, StoredPiece Piece, long FirstPoint)[] pieces;

    /// <summary>Takes ownership of the empty stream.</summary>
    public MapColours(IEnumerable<(MapStore Part, StoredPiece Piece)> map, Stream scratch)
    {
        long points = 0;
        pieces = [.. map.Select(entry => (entry.Part, entry.Piece, (points += entry.Piece.Count) - entry.Piece.Count))];
        sums = scratch;
        sums.SetLength(points * SumBytes);
    }

    /// <summary>How many points some image has shown.</summary>
    public long ColouredPoints { get; private set; }

    /// <summary>
    /// Adds one camera's images, all of which the trajectory must cover, to the points within a distance of each.
    /// </summary>
    public void Paint(Camera camera, IReadOnlyList<Photo> photos, Trajectory trajectory, double reachMetres, RunContext context)
    {
        int done = 0;
        foreach (Photo[] chunk in photos.Chunk(PhotosAtOnce))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            List<PieceInView>[] seen = new List<PieceInView>[chunk.Length];
            context.ForEach(chunk.Length, i => seen[i] = chunk[i].Decode() is byte[] image
                ? Look(camera, new(camera, chunk[i].Stamp, trajectory.PoseAt), image, (float)reachMetres)
                : []);
            foreach (IGrouping<int, PieceInView> piece in seen.SelectMany(views => views).GroupBy(view => view.Piece))
                Add(piece.Key, piece);
            context.Progress((double)(done += chunk.Length) / photos.Count);
        }
    }

    /// <summary>
    /// For each point of a piece, red, green and blue from 0 to 255, each times the weight, and then the weight: 0 if no image
    /// showed it. Pieces are numbered as they were given.
    /// </summary>
    public Vector4[] SumsOf(int piece)
    {
        Vector4[] read = new Vector4[pieces[piece].Piece.Count];
        sums.Position = pieces[piece].FirstPoint * SumBytes;
        sums.ReadExactly(MemoryMarshal.AsBytes(read.AsSpan()));
        return read;
    }

    public void Dispose() => sums.Dispose();

    private static Vector3 ColourAt(byte[] image, int width, Vector2 pixel)
    {
        int x = (int)pixel.X, y = (int)pixel.Y, topLeft = 3 * (y * width + x);
        Vector3 At(int index) => new(image[index], image[index + 1], image[index + 2]);
        Vector3 Across(int left) => Vector3.Lerp(At(left), At(left + 3), pixel.X - x);
        return Vector3.Lerp(Across(topLeft), Across(topLeft + 3 * width), pixel.Y - y);
    }

    private List<PieceInView> Look(Camera camera, Exposure exposure, byte[] image, float reachMetres)
    {
        OcclusionBuffer occlusion = new(camera, (float)pieces[0].Part.Grid.VoxelMetres);
        List<PieceInView> inView = [];
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            if (Project(piece, exposure, reachMetres, occlusion) is { Count: > 0 } observations)
                inView.Add(new(piece, observations));
        }
        foreach (PieceInView view in inView)
        {
            view.Observations.RemoveAll(observation => occlusion.Hides(observation.Pixel, observation.DistanceMetres));
            foreach (ref Observation observation in CollectionsMarshal.AsSpan(view.Observations))
                observation.Colour = ColourAt(image, camera.Width, observation.Pixel);
        }
        return inView;
    }

    private List<Observation>? Project(int index, Exposure exposure, float reachMetres, OcclusionBuffer occlusion)
    {
        (MapStore part, StoredPiece piece, _) = pieces[index];
        Vector3 origin = (part.Grid.OriginOf(piece.Tile) - exposure.Origin).ToSingle();
        Vector3 low = origin + piece.Min.AsVector3(), high = origin + piece.Max.AsVector3();
        if (Vector3.Clamp(Vector3.Zero, low, high).Length() > reachMetres
            || !exposure.MayShow((low + high) / 2, (high - low).Length() / 2))
            return null;

        List<Observation> observations = [];
        using PointList points = part.Read(piece);
        for (int i = 0; i < points.Count; i++)
        {
            Vector3 point = origin + points[i].Position;
            float distance = point.Length();
            if (distance > reachMetres || !exposure.TryProject(point, out Vector2 pixel))
                continue;
            occlusion.Draw(pixel, distance);
            observations.Add(new(i, pixel, distance, default));
        }
        return observations;
    }

    private void Add(int piece, IEnumerable<PieceInView> views)
    {
        Vector4[] updated = SumsOf(piece);
        foreach (PieceInView view in views)
        {
            foreach (ref readonly Observation observation in CollectionsMarshal.AsSpan(view.Observations))
            {
                // The inverse square of the area that a pixel covers: an error of pose misleads least from near by.
                float area = 1 + observation.DistanceMetres * observation.DistanceMetres;
                ColouredPoints += updated[observation.Point].W == 0 ? 1 : 0;
                updated[observation.Point] += new Vector4(observation.Colour, 1) / (area * area);
            }
        }
        sums.Position = pieces[piece].FirstPoint * SumBytes;
        sums.Write(MemoryMarshal.AsBytes(updated.AsSpan()));
    }

    private record struct Observation(int Point, Vector2 Pixel, float DistanceMetres, Vector3 Colour);

    private sealed record PieceInView(int Piece, List<Observation> Observations);
}
