using System.Diagnostics;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Stages;

/// <summary>Adds up the time spent in reading sweeps, which may overlap other work.</summary>
internal sealed class TimedRecording(IRecording inner) : IRecording
{
    private long ticks;

    public double Seconds => TimeSpan.FromTicks(Interlocked.Read(ref ticks)).TotalSeconds;

    public string Name => inner.Name;

    public IReadOnlyList<Lidar> Lidars => inner.Lidars;

    public IEnumerable<Sweep> ReadSweeps()
    {
        long asked = Stopwatch.GetTimestamp();
        foreach (Sweep sweep in inner.ReadSweeps())
        {
            Interlocked.Add(ref ticks, Stopwatch.GetElapsedTime(asked).Ticks);
            yield return sweep;
            asked = Stopwatch.GetTimestamp();
        }
    }

    public ImuLog? ReadImu() => inner.ReadImu();
}
