using static System.FormattableString;

namespace CtSlam.Inertial;

/// <summary>The unit that a sensor's values are in.</summary>
/// <param name="Name">As a message gives it.</param>
/// <param name="Scale">What turns them into SI.</param>
/// <param name="IsNamed">False for raw counts.</param>
internal readonly record struct ImuUnit(string Name, double Scale, bool IsNamed = true)
{
    private const double G = InertialState.StandardGravity, Degree = Math.PI / 180;

    /// <summary>No converter has fewer counts to a g than this.</summary>
    private const double FewestCounts = 25;

    /// <summary>The drive's own accelerations and the sensor's bias move the measured gravity by up to this share.</summary>
    private const double Tolerance = 0.04;

    private static readonly ImuUnit[] SmallAccelUnits = [new("mg", G / 1000), new("mm/s²", 0.001), new("ft/s²", 0.3048)];

    /// <summary>A constant where one is near, since the measured length holds the vehicle's own acceleration.</summary>
    public static ImuUnit? OfGravity(double length)
    {
        if (length is > 0.6 and < 1.6)
            return new("g", G);
        if (length is > 6 and < 16)
            return new("m/s²", 1);
        if (length is not (> FewestCounts and < 1e12))
            return null;
        double counts = Math.Pow(2, Math.Round(Math.Log2(length)));
        ImuUnit Counts(double perG) => new(Invariant($"raw counts, {perG:F0} to a g"), G / perG, IsNamed: false);
        double Miss(ImuUnit unit) => Math.Abs(length * unit.Scale / G - 1);
        // Gravity cannot tell 1024 counts from mg, which is the commoner and comes first.
        return SmallAccelUnits.Append(Counts(counts)).FirstOrDefault(unit => Miss(unit) < Tolerance, Counts(length));
    }

    /// <summary>From how much larger a gyroscope's values are than the lidar's rates in rad/s, which jitter.</summary>
    public static ImuUnit OfRates(double ratio) => ratio switch
    {
        > 0.1 and < 8 => new("rad/s", 1),
        > 0.5 / Degree and < 2 / Degree => new("degrees a second", Degree),
        _ => new(Invariant($"units of {1 / ratio:G4} rad/s"), 1 / ratio, IsNamed: false),
    };
}
