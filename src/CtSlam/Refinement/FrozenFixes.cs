using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Refinement;

/// <summary>
/// A receiver that has lost the sky may repeat its last place. One that truly stands does too, so the lidar decides.
/// </summary>
internal static class FrozenFixes
{
    private const double Sigmas = 3, LeastMetres = 0.3, MostMetres = 3;

    /// <summary>A path may lean by this much, in radians, so only a steeper rise shows a frozen altitude.</summary>
    private const double Lean = 0.03;

    /// <summary>Keeps the first fix of each frozen run; where the altitude alone is frozen, the others lose only that.</summary>
    public static List<GnssFix> Without(
        List<GnssFix> fixes, Func<Timestamp, Vec3> path, Action<string, List<(Timestamp From, Timestamp To)>> say)
    {
        List<GnssFix> Mend(string what, Func<GnssFix, GnssFix, bool> same, Func<Vec3, double> moved, Func<GnssFix, GnssFix?> mend)
        {
            List<GnssFix> kept = [];
            List<(Timestamp, Timestamp)> spans = [];
            for (int first = 0, end; first < fixes.Count; first = end)
            {
                GnssFix held = fixes[first];
                for (end = first + 1; end < fixes.Count && same(held, fixes[end]);)
                    end++;
                List<GnssFix> repeats = fixes[(first + 1)..end];
                double allowed = Math.Clamp(Sigmas * held.SigmaMetres ?? 0, LeastMetres, MostMetres);
                bool frozen = repeats.Exists(fix => moved(path(fix.Time) - path(held.Time)) > allowed);
                kept.AddRange([held, .. frozen ? repeats.Select(mend).OfType<GnssFix>() : repeats]);
                if (frozen)
                    spans.Add((held.Time, repeats[^1].Time));
            }
            say(what, spans);
            return kept;
        }

        fixes = Mend("fixes", (a, b) => a.IsAt(b), way => double.Hypot(way.X, way.Y), _ => null);
        return Mend(
            "altitudes", (a, b) => a.AltitudeMetres == b.AltitudeMetres, way => Math.Abs(way.Z) - Lean * way.Length,
            fix => fix with { AltitudeMetres = double.NaN });
    }
}
