using CtSlam.Formats.Runs;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Stages;

/// <summary>A recording without the sweeps of a run's untrusted spans.</summary>
internal sealed class TrustedSweeps(IRecording inner, IEnumerable<WeakSpanSummary> spans) : IRecording
{
    private readonly WeakSpanSummary[] untrusted = [.. spans.Where(span => !span.Trusted)];

    public string Name => inner.Name;

    public IReadOnlyList<Lidar> Lidars => inner.Lidars;

    /// <summary>How many sweeps have been left out.</summary>
    public int LeftOut { get; private set; }

    public IEnumerable<Sweep> ReadSweeps()
    {
        foreach (Sweep sweep in inner.ReadSweeps())
        {
            if (untrusted.Any(span => span.FromTime <= sweep.Middle && sweep.Middle <= span.ToTime))
            {
                sweep.Dispose();
                LeftOut++;
                continue;
            }
            yield return sweep;
        }
    }

    public ImuLog? ReadImu() => inner.ReadImu();
}
