using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>
/// Compares fixes with the antenna's path by their displacements over a few seconds. Those need only one heading, and hardly
/// show the drive's drift, so many readings of the fixes can be tried at little cost.
/// </summary>
internal sealed class FixComparison
{
    private const double BaselineSeconds = 4, DriftShare = 0.005, LeastSigmaMetres = 0.03;
    private const int MostPairs = 200, FewestForScale = 10;
    private readonly List<(Vec3 Fixes, Vec3 Path, double Variance)> pairs = [];

    /// <param name="fixes">Those within the drive, in order of time, each with a sigma.</param>
    /// <param name="path">The antenna's place in a level frame.</param>
    public FixComparison(IReadOnlyList<GnssFix> fixes, Func<Timestamp, Vec3> path)
    {
        double seconds = fixes.Count == 0 ? 0 : Math.Min(BaselineSeconds, (fixes[^1].Time - fixes[0].Time) / 3);
        for (int from = 0, to = 1; from < fixes.Count; from += 1 + fixes.Count / MostPairs)
        {
            while (to < fixes.Count && (to <= from || fixes[to].Time - fixes[from].Time < seconds))
                to++;
            if (to >= fixes.Count)
                break;
            (GnssFix a, GnssFix b) = (fixes[from], fixes[to]);
            Vec3 level = new GeodeticPoint(a.LatitudeDegrees, a.LongitudeDegrees, 0).EarthFromLocal().Inverse()
                * new GeodeticPoint(b.LatitudeDegrees, b.LongitudeDegrees, 0).InEarth();
            Vec3 way = path(b.Time) - path(a.Time);
            double variance = Math.Pow(a.SigmaMetres ?? 0, 2) + Math.Pow(b.SigmaMetres ?? 0, 2)
                + Math.Pow(LeastSigmaMetres + DriftShare * way.Length, 2);
            pairs.Add((level with { Z = b.AltitudeMetres - a.AltitudeMetres }, way, variance));
        }
    }

    /// <summary>
    /// Cauchy's mean cost on the ground plan: 0.6 for noise as stated, and 1.4 more for each doubling beyond it.
    /// </summary>
    public double Cost()
    {
        if (pairs.Count < 2)
            return double.PositiveInfinity;
        // Each pair votes for a heading by the path's length, not by its own, which a jump would make huge.
        Vec3 votes = Vec3.Zero;
        foreach ((Vec3 fixes, Vec3 path, _) in pairs)
        {
            Vec3 turn = new(path.X * fixes.X + path.Y * fixes.Y, path.X * fixes.Y - path.Y * fixes.X, 0);
            votes += path.LengthSquared / (turn.Length + 1e-12) * turn;
        }
        Rotation heading = Rotation.Exp(Math.Atan2(votes.Y, votes.X) * Vec3.UnitZ);
        return pairs.Average(pair =>
            Cauchy.Cost(((pair.Fixes - heading * pair.Path) with { Z = 0 }).LengthSquared / (2 * pair.Variance)));
    }

    /// <summary>
    /// How far the altitudes rise for each metre that the path does, whatever its tilt; null if it is too flat.
    /// </summary>
    public double? AltitudeScale()
    {
        const double WorstShare = 0.04;
        List<(Vec3 Fixes, Vec3 Path, double Variance)> known = pairs.FindAll(pair => double.IsFinite(pair.Fixes.Z));
        Mat3 inverse = known.Aggregate(Mat3.Diagonal(1e-6), (sum, pair) => sum + Mat3.Outer(pair.Path, pair.Path)).Inverse();
        Vec3 slopes = inverse * known.Aggregate(Vec3.Zero, (sum, pair) => sum + pair.Fixes.Z * pair.Path);
        double variance = known.Sum(pair => Math.Pow(pair.Fixes.Z - slopes.Dot(pair.Path), 2)) / known.Count;
        return known.Count >= FewestForScale && Math.Sqrt(variance * inverse.Row2.Z) < WorstShare * slopes.Z ? slopes.Z : null;
    }
}
