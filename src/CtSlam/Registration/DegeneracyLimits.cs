namespace CtSlam.Registration;

/// <summary>When a sweep's planes are taken not to hold a motion, and what is then done. All are empirical.</summary>
internal static class DegeneracyLimits
{
    /// <summary>A cosine. A plane that faces a motion less than this may owe it to noise alone.</summary>
    public const double LeastFacing = 0.15;

    /// <summary>
    /// A motion is weak unless the planes that face it outweigh those that only graze it; with rings, so many times. The tilts
    /// of the grazing ones then come largely from the beams' errors, which travel with the lidar and vote for standing still.
    /// </summary>
    public const double RingDominance = 10;

    /// <summary>
    /// In features that face it squarely. It is also weak if it is faced less well than by one, or by the false planes of rings.
    /// </summary>
    public const double LeastSupport = 0.7, LeastRingSupport = 40;

    /// <summary>In the same unit. With fewer facing some direction, things that are not flat help to hold it.</summary>
    public const double FewPlanes = 20;

    /// <summary>In the same unit. So few may be strays, and changes in their number mean nothing.</summary>
    public const double StrayPlanes = 8;

    /// <summary>A sweep that leaves a direction weak gets so many times the features.</summary>
    public const double WeakFeatures = 2.5;

    /// <summary>A motion known no better than this from one sweep is held by noise alone, as along a smooth tunnel.</summary>
    public const double FreeMetres = 0.08;
}
