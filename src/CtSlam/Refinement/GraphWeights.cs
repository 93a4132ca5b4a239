using CtSlam.Places;

namespace CtSlam.Refinement;

/// <summary>How the lidar's factors weigh against each other in the pose graphs. All are empirical.</summary>
internal static class GraphWeights
{
    /// <summary>
    /// Neighbouring surfels share their beams' errors, so together they have only this share of their information.
    /// </summary>
    public const double OfPlanes = 0.03;

    /// <summary>
    /// The same share for the odometry. It came from the same returns, so it should hold only what the planes do not.
    /// </summary>
    public const double OfOdometry = 0.1;

    /// <summary>The usual distance between the planes of two keyframes once they are aligned.</summary>
    public const double UsualScatterMetres = 0.005;

    /// <summary>In 1/m: what beams a few hundredths of a degree off their calibration make of level ground.</summary>
    public const double CurvatureSigma = 2e-5;

    /// <summary>The standard deviations of a loop constraint.</summary>
    public static PoseTolerance LoopSigma => new(0.004, 1.5e-4);

    /// <summary>Those that keep a merge's first drive where it was, on average: loose enough to bend nothing.</summary>
    public static PoseTolerance FrameSigma => new(3, 1);
}
