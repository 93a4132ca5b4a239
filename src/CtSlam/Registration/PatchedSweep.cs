using System.Buffers;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Registration;

/// <summary>A sweep and its patches, in pooled buffers. It owns the sweep.</summary>
internal sealed class PatchedSweep(Sweep sweep, Patch[] pooled, int count) : IDisposable
{
    public Sweep Returns => sweep;

    public int Lidar => sweep.Lidar;

    public Timestamp Start => sweep.Start;

    public double DurationSeconds => sweep.DurationSeconds;

    public Timestamp Middle => sweep.Middle;

    public Timestamp End => sweep.End;

    /// <summary>Whether most cells hold too few returns to show a surface by themselves, so that single ones are kept.</summary>
    public bool IsThin { get; init; }

    /// <summary>See <see cref="Rings"/>.</summary>
    public bool ShowsRings { get; init; }

    public ReadOnlySpan<Patch> Patches => pooled.AsSpan(0, count);

    /// <summary>
    /// The patches that <see cref="FeatureSelector"/> will choose so many among, if they have been listed ahead of time.
    /// </summary>
    public (int Wanted, int[] Patches)? Shortlist { get; set; }

    public Span<Patch> EditPatches() => pooled.AsSpan(0, count);

    public void Dispose()
    {
        sweep.Dispose();
        ReturnPatches();
    }

    /// <summary>Gives the patches' buffer back, and leaves the sweep to the caller.</summary>
    public void ReturnPatches()
    {
        if (pooled.Length > 0)
            ArrayPool<Patch>.Shared.Return(pooled);
        (pooled, count) = ([], 0);
    }
}
