namespace CtSlam.Pipeline;

/// <summary>How runs are merged.</summary>
public sealed record MergeOptions
{
    /// <summary>Whether to fuse the runs' maps, or only to place their trajectories.</summary>
    public bool Map { get; init; } = true;

    /// <summary>Whether to write <c>report.html</c>.</summary>
    public bool Report { get; init; } = true;

    /// <summary>Whether to keep what one drive saw and another saw through.</summary>
    public bool KeepMovers { get; init; }

    /// <inheritdoc cref="RunOptions.Force"/>
    public bool Force { get; init; }
}
