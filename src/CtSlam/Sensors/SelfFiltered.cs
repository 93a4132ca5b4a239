namespace CtSlam.Sensors;

/// <summary>A recording without the returns from its own vehicle, which vote for standing still.</summary>
internal sealed class SelfFiltered(IRecording inner, SelfReturns?[] vehicles) : IRecording
{
    /// <summary>Less of the view than this does not outvote the world.</summary>
    private const double LeastShare = 0.1;

    public string Name => inner.Name;

    public IReadOnlyList<Lidar> Lidars => inner.Lidars;

    /// <summary>The most that the vehicle takes of any lidar's view.</summary>
    public double Share => vehicles.Max(vehicle => vehicle?.Share ?? 0);

    /// <summary>Null if little of the vehicle is in view.</summary>
    public static SelfFiltered? Of(IRecording recording)
    {
        IEnumerable<Func<Sweep?>> ScansOf(int lidar)
        {
            foreach (Sweep next in recording.ReadSweeps())
            {
                using Sweep sweep = next;
                if (sweep.Lidar == lidar)
                    yield return () => sweep;
            }
        }
        SelfReturns?[] found = [.. recording.Lidars.Select((_, lidar) => SelfReturns.Find(ScansOf(lidar), LeastShare))];
        return found.Any(vehicle => vehicle is not null) ? new(recording, found) : null;
    }

    public IEnumerable<Sweep> ReadSweeps()
    {
        foreach (Sweep sweep in inner.ReadSweeps())
        {
            vehicles[sweep.Lidar]?.RemoveFrom(sweep);
            yield return sweep;
        }
    }

    public ImuLog? ReadImu() => inner.ReadImu();
}
