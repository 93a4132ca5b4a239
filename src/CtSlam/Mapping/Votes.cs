using System.Buffers;
using System.Numerics;
using CtSlam.Registration;

namespace CtSlam.Mapping;

/// <summary>
/// What a series of depth views says about each of some points. A view finds a point present if rays ended at it, absent
/// if they went on beyond it, and says nothing if it was hidden or out of sight.
/// </summary>
internal sealed class Votes : IDisposable
{
    private const int ToleranceLevels = 1, LeastAbsences = 2, DecisiveStreak = 12;

    /// <summary>
    /// Within 9 m the rays lie too close for a thing to slip between them, so an absence counts for more. In a crowd it must:
    /// someone else often stands where a passer-by stood.
    /// </summary>
    private const int NearLevel = (int)(3 * DepthView.LevelsPerRootMetre), NearWeight = 5;

    private readonly int[] seen = new int[ViewProjector.BlockSize];
    private readonly Tally[] tallies;

    public Votes(int points)
    {
        tallies = ArrayPool<Tally>.Shared.Rent(points / Lanes + 1);
        Array.Clear(tallies, 0, points / Lanes + 1);
    }

    private static int Lanes => Vector<int>.Count;

    /// <summary>Counts the vote of a view into which the block that begins at a point has just been projected.</summary>
    public void Count(int firstPoint, DepthView view, ViewProjector projected)
    {
        ReadOnlySpan<byte> pixels = view.Pixels;
        ReadOnlySpan<int> places = projected.Places.AsSpan(0, projected.Count);
        Span<int> levels = seen.AsSpan(0, places.Length);
        int firstPixel = view.FirstRow * DepthView.Columns;
        for (int i = 0; i < places.Length; i++)
            levels[i] = DepthView.At(pixels, places[i] - firstPixel);

        Vector<int> tolerance = new(ToleranceLevels);
        for (int i = 0; i < places.Length; i += Lanes)
        {
            // A comparison gives -1 where it holds.
            Vector<int> beyond = new Vector<int>(seen, i) - new Vector<int>(projected.Levels, i);
            Vector<int> passed = Vector.GreaterThan(beyond, tolerance);
            Vector<int> hit = Vector.LessThanOrEqual(Vector.Abs(beyond), tolerance);
            ref Tally tally = ref tallies[(firstPoint + i) / Lanes];
            tally.Absent -= passed;
            tally.AbsentNearby -= passed & Vector.LessThan(new Vector<int>(projected.Levels, i), new(NearLevel));
            tally.Present -= hit;
            tally.Streak = Vector.AndNot(tally.Streak - passed, hit);
            tally.LongestStreak = Vector.Max(tally.LongestStreak, tally.Streak);
        }
    }

    /// <summary>
    /// Thin things are missed now and then, so it takes a clear majority. But a car that waited long and then left has none:
    /// it shows by being absent many times in a row.
    /// </summary>
    public bool ShowsMover(int point)
    {
        ref readonly Tally tally = ref tallies[point / Lanes];
        int lane = point % Lanes, absent = tally.Absent[lane];
        int against = absent + (NearWeight - 1) * tally.AbsentNearby[lane];
        return (absent >= LeastAbsences && 2 * against > 3 * tally.Present[lane]) || tally.LongestStreak[lane] >= DecisiveStreak;
    }

    public void Dispose() => ArrayPool<Tally>.Shared.Return(tallies);

    private struct Tally
    {
        public Vector<int> Present, Absent, AbsentNearby, Streak, LongestStreak;
    }
}
