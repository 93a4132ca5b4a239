using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline;

/// <summary>How a recording is run or localised.</summary>
public sealed record RunOptions
{
    /// <summary>All that the results depend on. The defaults serve every drive.</summary>
    public RunSettings Settings { get; init; } = new();

    /// <summary>Whether to keep the stages that an earlier call with the same recording and settings completed.</summary>
    public bool Resume { get; init; }

    /// <summary>
    /// A finished run of the same recording. Each of its stages that <see cref="Settings"/> leave as it was is taken over, so
    /// begin with that run's settings. It is only read.
    /// </summary>
    public string? From { get; init; }

    /// <summary>Whether finished results may be overwritten. Inputs, and files that CtSlam did not write, never are.</summary>
    public bool Force { get; init; }

    /// <summary>A pose file for the report to compare with. The estimator never sees it.</summary>
    public string? Truth { get; init; }
}
