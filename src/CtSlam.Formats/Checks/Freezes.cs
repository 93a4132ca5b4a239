using System.IO.Hashing;
using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Formats.Checks;

/// <summary>Finds the sweeps of one lidar that only repeat the points of the one before.</summary>
internal sealed class Freezes
{
    private const int FingerprintPoints = 4096;

    /// <summary>So many repeats in a row are a lidar that has stopped, not a message that was sent twice.</summary>
    private const int FewestFrozen = 5, FewestNeverChanging = 50;

    private readonly List<SweepMark> spell = [], frozen = [];
    private ulong? last;
    private bool hasVaried;
    private int sweeps;

    /// <summary>How many sweeps were copies.</summary>
    public int Copies { get; private set; }

    /// <summary>The same points twice are a copy only once sweeps have differed: a simulator at rest may have no noise.</summary>
    public bool IsCopy(Sweep sweep, SweepMark mark)
    {
        ulong fingerprint = XxHash3.HashToUInt64(
            MemoryMarshal.AsBytes(sweep.X[..Math.Min(sweep.Count, FingerprintPoints)]), sweep.Count)
            ^ XxHash3.HashToUInt64(MemoryMarshal.AsBytes(sweep.Y[Math.Max(0, sweep.Count - FingerprintPoints)..]));
        bool isCopy = hasVaried && fingerprint == last;
        hasVaried |= last is not null && fingerprint != last;
        (last, sweeps) = (fingerprint, sweeps + 1);
        if (!isCopy)
        {
            spell.Clear();
            return false;
        }
        Copies++;
        spell.Add(mark);
        if (spell.Count >= FewestFrozen)
            frozen.AddRange(spell.Count == FewestFrozen ? spell : [mark]);
        return true;
    }

    public void Report(string subject, RunContext context)
    {
        if (frozen.Count > 0)
        {
            context.Distrust($"{subject}: the lidar is frozen: {frozen.Count} sweeps repeat the points of the one before "
                + $"({SweepMark.Describe(frozen)}). Nothing is known of the motion meanwhile.");
        }
        else if (!hasVaried && sweeps >= FewestNeverChanging)
        {
            context.Distrust($"{subject}: the lidar is frozen, or simulated at rest without noise: all sweeps are the same.");
        }
    }
}
