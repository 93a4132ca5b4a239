using CtSlam.Geometry;

namespace CtSlam.Odometry;

/// <summary>Brings new sweeps on to the map: from the prediction, or from a search where that is blind or fits badly.</summary>
internal sealed class Tracker(WindowState state, SweepAligner aligner, Recovery recovery, SweepRate rate)
{
    public const string FoundAgain = "there were no sweeps, and the map was found again afterwards";
    public const string NotFoundAgain = "there were no sweeps, and the map was not surely found again";

    /// <summary>Over a longer pause, a prediction from the lidar alone is not good enough to align from.</summary>
    public const double CoastingSeconds = 0.45;

    private const double SearchedScaleMetres = 0.15;
    private FitQuality usual = new(Share: 0.8, LeastEigenvalue: 0);

    /// <summary>Whether sweeps at these times lie so far apart that each must be searched for, which is slow.</summary>
    public static bool AreKeyframes(IReadOnlyList<Timestamp> times) =>
        times.Count > 1 && (times[^1] - times[0]) / (times.Count - 1) > CoastingSeconds;

    /// <summary>Returns the gap before the sweeps, if there was one.</summary>
    /// <param name="fresh">The new sweeps.</param>
    /// <param name="known">How far the trajectory has been solved.</param>
    /// <param name="inertial">Whether the IMU made the prediction.</param>
    public WeakSpan? Track(List<TrackedSweep> fresh, Timestamp known, bool inertial)
    {
        double pauseSeconds = fresh[0].Sweep.Start - known;
        bool gap = pauseSeconds > CoastingSeconds && rate.IsGap(pauseSeconds);
        rate.Add(pauseSeconds);
        FitQuality fit = Align(fresh, known, blind: gap || (pauseSeconds > CoastingSeconds && !inertial), inertial);
        bool found = fit.Share > 0.75 * usual.Share && fresh[0].FreeDirections == 0;
        usual = usual.Towards(fit);
        return gap ? new(known, fresh[0].Sweep.Start, found ? FoundAgain : NotFoundAgain, Trusted: found) : null;
    }

    /// <summary>Of the two fits, the better one stays.</summary>
    private FitQuality Align(List<TrackedSweep> fresh, Timestamp known, bool blind, bool inertial)
    {
        WindowState.Snapshot predicted = state.Save();
        FitQuality fit = aligner.Align(fresh, aligner.UsualScaleMetres);
        if (!blind && !fit.IsClearlyWorseThan(usual))
            return fit;

        WindowState.Snapshot aligned = state.Save();
        state.Restore(predicted);
        recovery.Search(fresh[^1].Sweep, known, inertial);
        FitQuality searched = aligner.Align(fresh, Math.Max(SearchedScaleMetres, aligner.UsualScaleMetres));
        if (blind ? !searched.IsClearlyWorseThan(fit) : fit.IsClearlyWorseThan(searched))
            return searched;
        state.Restore(aligned);
        return aligner.Align(fresh, aligner.UsualScaleMetres);
    }
}
