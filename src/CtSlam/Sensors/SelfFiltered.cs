namespace CtSlam.Sensors;

/// <summary>A recording without the returns from its own vehicle, which vote for standing still.</summary>
internal sealed class SelfFiltered(IRecording inner, SelfMask[] masks) : IRecording
{
    private const int Samples = 60;

    /// <summary>Less of the view than this does not outvote the world.</summary>
    private const double LeastShare = 0.1;

    public string Name => inner.Name;

    public IReadOnlyList<Lidar> Lidars => inner.Lidars;

    /// <summary>The most that the vehicle takes of any lidar's view.</summary>
    public double Share => masks.Max(mask => mask.Share);

    /// <summary>Reads the whole recording. Null if little of the vehicle is in view.</summary>
    public static SelfFiltered? Of(IRecording recording, CancellationToken cancellation)
    {
        List<float[]>[] samples = [.. recording.Lidars.Select(_ => new List<float[]>())];
        int[] counts = new int[samples.Length];
        foreach (Sweep next in recording.ReadSweeps())
        {
            using Sweep sweep = next;
            if (cancellation.IsCancellationRequested)
                return null;
            int stride = 1 + recording.Lidars[sweep.Lidar].ExpectedSweeps / Samples;
            if (counts[sweep.Lidar]++ % stride == 0 && samples[sweep.Lidar].Count < 4 * Samples)
                samples[sweep.Lidar].Add(SelfMask.NearestRanges(sweep));
        }
        SelfFiltered filtered = new(recording, [.. samples.Select(own => new SelfMask(own))]);
        return filtered.Share >= LeastShare ? filtered : null;
    }

    public IEnumerable<Sweep> ReadSweeps()
    {
        foreach (Sweep sweep in inner.ReadSweeps())
        {
            if (masks[sweep.Lidar].Share >= LeastShare)
                masks[sweep.Lidar].RemoveFrom(sweep);
            yield return sweep;
        }
    }

    public ImuLog? ReadImu() => inner.ReadImu();
}
