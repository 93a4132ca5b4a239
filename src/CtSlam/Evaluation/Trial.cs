using CtSlam.Odometry;

namespace CtSlam.Evaluation;

/// <summary>How one variant did in a <see cref="Comparison"/>.</summary>
public sealed record Trial
{
    internal Trial(Variant variant) => Variant = variant;

    /// <summary>What was tried.</summary>
    public Variant Variant { get; }

    /// <summary>
    /// From 1, for the best: by ATE, or with no truth by <see cref="MeanMapEntropy"/>. Those with a fault come last.
    /// </summary>
    public int Rank { get; internal init; }

    /// <summary>Where it lost track, or why it gave no trajectory; null if all went well.</summary>
    public string? Fault { get; internal init; }

    /// <summary>What the odometry found; null if it failed outright.</summary>
    public OdometryResult? Result { get; internal init; }

    /// <summary>The odometry's wall time, without decoding.</summary>
    public double Seconds { get; internal init; }

    /// <summary>Against the truth, if there is one.</summary>
    public TrajectoryErrors? Errors { get; internal init; }

    /// <summary>
    /// How far the motion over half a sweep misplaces points 10 m away, as an RMS. It needs a truth with poses 0.05 s apart or
    /// less.
    /// </summary>
    public double? SweepErrorMetres { get; internal init; }

    /// <summary>With no truth: the mean map entropy of a few excerpts of the drive. Lower is crisper.</summary>
    public double? MeanMapEntropy { get; internal init; }

    /// <summary>With no truth: the median thickness of the surfaces in those excerpts.</summary>
    public double? PlaneThicknessMetres { get; internal init; }

    /// <summary>The poses that <see cref="Errors"/> compares.</summary>
    internal IReadOnlyList<PosePair> Pairs { get; init; } = [];
}
