using CtSlam.Sensors;

namespace CtSlam.Formats.Timing;

/// <summary>
/// Times points by their azimuths. How the lidar turns is what the user set, else what the format knows, else what each scan's
/// order shows, else what that of the first scans did.
/// </summary>
internal sealed class AzimuthRecovery(ScanPattern surveyed, Spin? known, ReadSettings settings)
{
    /// <summary>Null if nothing shows how it turns.</summary>
    public Spin? Spin => Resolve(surveyed) is { Order: not PointOrder.Unknown } pattern ? pattern.Spin : null;

    /// <summary>The spin in words, if there is one.</summary>
    public string? Description => Spin is not Spin spin ? null
        : $"{(spin.Clockwise ? "clockwise" : "anticlockwise")} from "
            + (Resolve(surveyed).Order == PointOrder.Firing
                ? "each scan's first point"
                : $"{Math.Round(360 * spin.StartTurns)} degrees");

    /// <summary>Sets the offsets and the duration, to zero if the spin is unknown.</summary>
    /// <param name="sweep">Its points.</param>
    /// <param name="turnSeconds">How long a turn takes.</param>
    /// <param name="isOneOfAKind">Whether the other scans have times, so that their order was not surveyed.</param>
    public void Apply(Sweep sweep, double turnSeconds, bool isOneOfAKind)
    {
        bool isStated = known is not null || settings is { Spin: not null, StartAzimuthDegrees: not null };
        ScanPattern seen = isStated ? default : ScanPattern.Of(sweep);
        bool agrees = seen.Order == surveyed.Order && seen.Spin.Clockwise == surveyed.Spin.Clockwise;

        // A scan that disagrees with the rest is not in firing order, whatever else it is.
        ScanPattern usual = surveyed.Order == PointOrder.Firing ? surveyed with { Order = PointOrder.Rows } : surveyed;
        ScanPattern pattern = Resolve(agrees || isOneOfAKind ? seen : usual);
        if (pattern.Order == PointOrder.Unknown)
            sweep.MakeRigid();
        else if (isStated || pattern.Order == PointOrder.KittiRows)
            AzimuthTimes.FromSpin(sweep, pattern.Spin, turnSeconds);
        else
            AzimuthTimes.FromPattern(sweep, pattern, turnSeconds);
    }

    private ScanPattern Resolve(ScanPattern shown)
    {
        ScanPattern pattern = known is Spin given ? new(PointOrder.Rows, given) : shown;
        if (settings is { Spin: null, StartAzimuthDegrees: null })
            return pattern;
        Spin spin = pattern.Order == PointOrder.Unknown ? Sensors.Spin.ClockwiseFromRear : pattern.Spin;
        return new(PointOrder.Rows, new(
            settings.Spin is null ? spin.Clockwise : settings.Spin == SpinDirection.Clockwise,
            settings.StartAzimuthDegrees / 360 ?? spin.StartTurns));
    }
}
