using System.Numerics;

namespace CtSlam.Solving;

/// <summary>
/// The middle one of some values. It is always one of them: of the middle two, the upper unless said otherwise.
/// </summary>
internal static class Median
{
    /// <summary>The median of a squared standard normal variable.</summary>
    public const double OfSquaredNormal = 0.455;

    /// <summary>NaN if there are none.</summary>
    public static double Of(IEnumerable<double> values) => InPlace<double>(values.ToArray());

    /// <summary>The lower of the middle two, for values of which the large ones are suspect; null if there are none.</summary>
    public static double? Lower(IEnumerable<double> values) =>
        values.ToArray() is { Length: > 0 } all ? AtRank<double>(all, (all.Length - 1) / 2) : null;

    /// <summary>For anything that can be ordered. There must be at least one.</summary>
    public static T Among<T>(IEnumerable<T> values)
    {
        T[] all = [.. values];
        return AtRank<T>(all, all.Length / 2);
    }

    /// <summary>Allocates nothing, and leaves the values sorted. NaN if there are none.</summary>
    public static T InPlace<T>(Span<T> values)
        where T : IFloatingPointIeee754<T> => values.IsEmpty ? T.NaN : AtRank(values, values.Length / 2);

    private static T AtRank<T>(Span<T> values, int rank)
    {
        values.Sort();
        return values[rank];
    }
}
