using System.Buffers;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Runs;

/// <summary>A range of a caller's own recording, numbered and held to what <see cref="IRecording"/> promises.</summary>
internal sealed class OwnRecording(IRecording inner, int first, int? count, RunContext? context = null) : IRecording
{
    private readonly Lazy<ImuLog?> imu = new(inner.ReadImu);

    public string Name => inner.Name;

    public IReadOnlyList<Lidar> Lidars { get; } = [.. inner.Lidars.Select(lidar => lidar with
    {
        ExpectedSweeps = Math.Clamp(lidar.ExpectedSweeps - first, 0, count ?? int.MaxValue),
    })];

    public ExcludedSpan[] Excluded { get; init; } = [];

    /// <summary>When its first sweep begins, whatever the range.</summary>
    public Lazy<Timestamp> Start { get; } = new(() => Exclusions.StartOf(inner.ReadSweeps()));

    public ImuLog? ReadImu() => imu.Value;

    public IEnumerable<Sweep> ReadSweeps() => Exclusions.Apply(ReadRange(), Excluded, Start, context ?? new());

    private IEnumerable<Sweep> ReadRange()
    {
        int[] seen = new int[Lidars.Count];
        Timestamp? lastEnd = null;
        foreach (Sweep sweep in inner.ReadSweeps())
        {
            if ((uint)sweep.Lidar >= seen.Length)
                throw new InputException(Name, null, $"a sweep is of lidar {sweep.Lidar}, which it lacks", "List it in Lidars.");
            sweep.Number = seen[sweep.Lidar]++;
            sweep.Place = $"{Name}, sweep {sweep.Number}";
            if (sweep.End < lastEnd)
                throw new InputException(sweep.Place, null, "it ends before the sweep before it", "Give them in order of time.");
            lastEnd = sweep.End;
            bool isEarly = first > 0 && seen[0] <= first, isLate = seen[0] - first > count;
            if (!isEarly && !isLate)
            {
                DropNonReturns(sweep);
                yield return sweep;
                continue;
            }
            sweep.Dispose();
            if (isLate)
                yield break;
        }
    }

    /// <summary>Most drivers give NaN or zeros for a ray that hit nothing.</summary>
    private static void DropNonReturns(Sweep sweep)
    {
        bool[] rented = ArrayPool<bool>.Shared.Rent(sweep.Count);
        Span<bool> missed = rented.AsSpan(0, sweep.Count);
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        for (int i = 0; i < missed.Length; i++)
            missed[i] = x[i] * x[i] + y[i] * y[i] + z[i] * z[i] is not (> 0 and < float.PositiveInfinity);
        if (missed.Contains(true))
            sweep.RemoveWhere(missed);
        ArrayPool<bool>.Shared.Return(rented);
    }
}
