using CtSlam.Formats;
using CtSlam.Formats.Maps;

namespace CtSlam.Pipeline.Deskewing;

/// <summary>How sweeps are deskewed.</summary>
public sealed record DeskewOptions
{
    /// <summary>The frame that the points are written in.</summary>
    public DeskewReference Reference { get; init; } = DeskewReference.Mid;

    /// <summary>How to read the recording; unset for <see cref="MotionSource.Read"/>.</summary>
    public ReadSettings? Read { get; init; }

    /// <inheritdoc cref="RunOptions.Force"/>
    public bool Force { get; init; }
}

/// <summary>What deskewing wrote.</summary>
/// <param name="Written">The number of sweeps.</param>
/// <param name="Refused">How many were not written, since the motion does not cover them.</param>
/// <param name="Missed">How many of those lie in a gap of the motion, or wholly outside it.</param>
/// <param name="Warnings">A sentence about each thing that looks wrong.</param>
public sealed record DeskewResult(int Written, int Refused, int Missed, IReadOnlyList<string> Warnings);
