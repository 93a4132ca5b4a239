using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Refinement;

/// <summary>
/// Checks fixes against the drive before they may bend it: their clock, which column is which, their units, and whether they
/// are frozen. Another reading is taken only if it fits far better than the given one, and than every other.
/// </summary>
/// <param name="name">Of the fixes' file or topic.</param>
/// <param name="trajectory">The drive.</param>
/// <param name="up">In its world.</param>
/// <param name="antennaInBody">The lever arm.</param>
/// <param name="context">Is told what is mended.</param>
internal sealed class FixScreening(string name, Trajectory trajectory, Vec3 up, Vec3 antennaInBody, RunContext context)
{
    /// <summary>In <see cref="FixComparison.Cost"/>: a fit within the noise, a clear lead, and a halving of the errors.</summary>
    private const double GoodCost = 1, Lead = 0.3, Halving = 1.4;

    private const int FewestToMend = 8;

    private static readonly (string? Fault, Func<GnssFix, GnssFix> Read)[] Notations =
    [
        (null, fix => fix),
        ("latitude and longitude are swapped, and are swapped back", fix => fix.Swapped()),
        ("latitude and longitude are in radians, and are converted", fix => fix.WithAngles(double.RadiansToDegrees)),
        ("latitude and longitude are in degrees and minutes (dd.mmmm), and are converted",
            fix => fix.WithAngles(angle => Math.Truncate(angle) + angle % 1 / 0.6)),
    ];

    private static readonly (string Name, double Metres)[] HeightUnits =
        [("feet", 0.3048), ("centimetres", 0.01), ("millimetres", 0.001)];

    private readonly Rotation level = Rotation.Between(up, Vec3.UnitZ);

    /// <summary>Time zones, and GPS time or TAI for UTC or the reverse; and GPS time counted from its own epoch.</summary>
    public static IEnumerable<double> UsualOffsetsSeconds(int leapSeconds)
    {
        const double TaiAheadOfGps = 19, GpsEpochInUnix = 315_964_800;
        double[] scales = [leapSeconds, leapSeconds + TaiAheadOfGps];
        return (from halfHours in Enumerable.Range(-28, 57)
                from scale in scales.Concat(scales.Select(seconds => -seconds)).Append(0)
                select 1800 * halfHours + scale).Append(GpsEpochInUnix - leapSeconds).Append(GpsEpochInUnix).Distinct();
    }

    /// <summary>The fixes that lie within the drive, mended. They come in order of time, each with a sigma.</summary>
    public List<GnssFix> Mend(List<GnssFix> fixes, int leapSeconds)
    {
        (double offset, int notation) = BestReading(Changing(fixes), leapSeconds);
        if (offset != 0)
            context.Warn(Invariant($"{name}: the fixes are on another clock: {offset:F0} s are added to their stamps."));
        if (Notations[notation].Fault is string fault)
            context.Warn($"{name}: {fault}.");
        fixes = FrozenFixes.Without(Within(fixes, offset).ConvertAll(fix => Notations[notation].Read(fix)), Path, Say);

        double? scale = new FixComparison(fixes, Path).AltitudeScale();
        if (Array.Find(HeightUnits, unit => scale * unit.Metres is > 0.85 and < 1.15) is not (string unitName, double metres))
            return fixes;
        context.Warn($"{name}: the altitudes are in {unitName}, as the drive's own rise shows, and are scaled.");
        return fixes.ConvertAll(fix => fix with { AltitudeMetres = metres * fix.AltitudeMetres });
    }

    /// <summary>For fixes that do not fit: an offset of their clock, within a minute, under which they would.</summary>
    public double? BetterOffsetSeconds(List<GnssFix> fixes)
    {
        fixes = Changing(fixes);
        double Cost(double offset) => Within(fixes, offset) is List<GnssFix> within
            && within.Count >= Math.Max(FewestToMend, fixes.Count / 2) ? new FixComparison(within, Path).Cost() : double.MaxValue;
        double Best(double around, int reach, double step) =>
            Enumerable.Range(-reach, 2 * reach + 1).Select(k => around + k * step).MinBy(Cost);
        double best = Best(Best(0, 120, 0.5), 50, 0.01);
        return Cost(best) < Math.Min(GoodCost + Lead, Cost(0) - Lead) ? best : null;
    }

    /// <summary>Repeats may be frozen, and tell nothing if they are not.</summary>
    private static List<GnssFix> Changing(List<GnssFix> fixes) =>
        [.. fixes.Where((fix, i) => i == 0 || !fix.IsAt(fixes[i - 1]))];

    private (double Offset, int Notation) BestReading(List<GnssFix> fixes, int leapSeconds)
    {
        double given = new FixComparison(Within(fixes, 0), Path).Cost();
        if (given < Lead)
            return (0, 0);
        (double Offset, List<GnssFix> Fixes)[] clocks =
            [.. UsualOffsetsSeconds(leapSeconds).Select(offset => (offset, Within(fixes, offset)))];
        // A clock under which only a few fixes are left could fit by luck.
        int fewest = Math.Max(FewestToMend, clocks.Max(clock => clock.Fixes.Count) / 2);
        (double Offset, int Notation, double Cost)[] readings =
        [
            .. from clock in clocks
               where clock.Fixes.Count >= (clock.Offset == 0 ? FewestToMend : fewest)
               from notation in Enumerable.Range(0, Notations.Length)
               let read = clock.Fixes.ConvertAll(fix => Notations[notation].Read(fix))
               where read.Count(fix => fix.IsOnEarth) > read.Count / 2
               let cost = new FixComparison(read, Path).Cost()
               orderby cost
               select (clock.Offset, notation, cost),
        ];
        if (readings is not [(double offset, int best, double least), ..])
            return (0, 0);
        double rival = readings.Length > 1 ? readings[1].Cost : double.PositiveInfinity;
        bool fits = least < GoodCost || (double.IsFinite(given) && least < given - Halving);
        return fits && least < Math.Min(given, rival) - Lead ? (offset, best) : (0, 0);
    }

    private List<GnssFix> Within(List<GnssFix> fixes, double offsetSeconds)
    {
        int first = Bisection.First(fixes.Count, i => fixes[i].Time + offsetSeconds >= trajectory.Start);
        return [.. fixes.Skip(first).Select(fix => fix with { Time = fix.Time + offsetSeconds })
            .TakeWhile(fix => trajectory.Covers(fix.Time))];
    }

    private Vec3 Path(Timestamp time) => level * (trajectory.PoseAt(time) * antennaInBody);

    private void Say(string what, List<(Timestamp From, Timestamp To)> spans)
    {
        if (SpanList.Describe(spans, trajectory.Start, trajectory.End) is string when)
            context.Warn($"{name}: the {what} are frozen {when}, while the lidar moves, and are left out there.");
    }
}
