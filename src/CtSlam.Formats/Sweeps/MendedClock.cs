using CtSlam.Formats.Reading;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;

namespace CtSlam.Formats.Sweeps;

/// <summary>One sensor's stamps as stored, their steps, and those of the steps that are the clock's and are taken out.</summary>
internal sealed record MendedClock(
    IReadOnlyList<Timestamp> Stored, IReadOnlyList<ClockStep> Steps, IReadOnlyList<ClockStep> Mended)
{
    private const int MostNamed = 4;

    public Timestamp this[int index] => Stored[index] - ClockStep.ShiftAt(Mended, index);

    /// <summary>Whether these leaps account for a sensor's ending so much later than another.</summary>
    public static bool Explain(IEnumerable<ClockStep> leaps, double excessSeconds) =>
        Math.Abs(excessSeconds - leaps.Sum(step => step.Seconds)) < 0.35 + 0.05 * Math.Abs(excessSeconds);

    /// <summary>Another sensor's step with the size of this clock's, if it is one that is taken out of this one.</summary>
    public ClockStep? MendedMatch(ClockStep other, double periodSeconds) =>
        Mended.FirstOrDefault(step => step.Matches(other, periodSeconds)) is { } own
            ? other with { Seconds = own.Seconds }
            : null;

    /// <summary>A sentence about some of the steps that are taken out.</summary>
    /// <param name="steps">At least one.</param>
    /// <param name="item">What each stamp is of, such as "sweep".</param>
    public string Describe(IReadOnlyList<ClockStep> steps, string item)
    {
        IEnumerable<string> named = steps.Take(MostNamed).Select(step =>
            $"{step.Describe()} at {item} {step.At}, {Words.Number(Math.Round(this[step.At] - this[0], 1))} s in");
        string more = steps.Count > MostNamed ? $"; and {steps.Count - MostNamed} more times" : "";
        return $"the clock {string.Join("; ", named)}{more}. The later stamps are moved so that time runs on evenly.";
    }
}
