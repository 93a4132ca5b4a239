using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// Finds the world's curvature. On a sphere the vertical is linear in the place, and it is square to every level direction: a
/// plumb wall's normal is one, and an observation of gravity gives two.
/// </summary>
internal static class CurvatureFit
{
    /// <summary>The beams' errors make all walls lean alike, towards the lidar or away from it.</summary>
    private const double CommonLeanSigmaRadians = 0.01;

    /// <summary>Of the accelerometer, in m/s² and in m/s² per √s.</summary>
    private const double BiasSigma = 0.05, BiasWalk = 1e-3;

    private const double KernelSigmas = 3, LengthSigma = 0.002;
    private const int FewestStreets = 4, FewestOfGravity = 3, CurvatureAt = 3, LeanAt = 4, BiasAt = 5, Size = 8;

    /// <summary>The first admits the slope of a steep street, from whose ground the search starts.</summary>
    private static readonly double[] KernelScalesRadians = [0.05, 0.03, 0.02, 0.01, 0.005, 0.002, 0, 0, 0, 0];

    /// <summary>Null if the observations are too few, or too close together, to say how well they agree.</summary>
    public static Curvature? Of(IReadOnlyList<PlumbWall> walls, IReadOnlyList<GravityObservation> gravity, Vec3 start)
    {
        PlumbWall[][] streets = [.. walls.GroupBy(wall => wall.Street, (_, own) => own.ToArray())];
        if (streets.Length < FewestStreets && gravity.Count < FewestOfGravity)
            return null;
        static Vec3 Sum(IEnumerable<Vec3> vectors) => vectors.Aggregate(Vec3.Zero, (sum, vector) => sum + vector);
        Sphere sphere = new(
            Sum([.. walls.Select(wall => wall.Place), .. gravity.Select(seen => seen.Place)]) / (walls.Count + gravity.Count),
            Sum(gravity.Count > 0 ? gravity.Select(seen => seen.Up) : walls.Select(wall => wall.BodyUp)).Normalized());
        double[] step = new double[Size];
        foreach (double scale in KernelScalesRadians)
        {
            if (!Joined([OfGravity(gravity, sphere, scale), .. streets.Select(own => OfWalls(own, sphere, scale))])
                .TrySolve(0, step))
                return null;
            sphere = new(
                sphere.Middle, (sphere.Up + Vec3.From(step)).Normalized(),
                sphere.PerMetre + step[CurvatureAt], sphere.LeanRadians + step[LeanAt]);
        }
        double variance = Variance(OfGravity(gravity, sphere, 0), [.. streets.Select(own => OfWalls(own, sphere, 0))]);
        // The middle of a long drive lies inside the sphere, and its start on it.
        return new(sphere.PerMetre / sphere.UpAt(start).Length, variance, sphere.UpAt(start).Normalized());
    }

    /// <summary>Real walls lean alike for whole streets, so a jackknife over those is added.</summary>
    private static double Variance(LocalEquations rest, LocalEquations[] streets)
    {
        double[] step = new double[Size];
        BandedEquations whole = Joined([rest, .. streets]);
        double ifIndependent = whole.TrySolve(0, step) ? whole.Variance(CurvatureAt) : 1, jackknife = 0;
        foreach (LocalEquations left in streets)
        {
            bool solved = Joined(streets.Where(other => other != left).Append(rest)).TrySolve(0, step);
            jackknife += solved ? step[CurvatureAt] * step[CurvatureAt] : 1;
        }
        return ifIndependent + jackknife;
    }

    private static LocalEquations Prior(Sphere sphere, double scaleRadians)
    {
        LocalEquations equations = new(Size);
        for (int i = 0; i < Size; i++)
            equations.Row(i)[i] = i < BiasAt ? 1 : 1 / (BiasSigma * BiasSigma);
        // Under a wide kernel, the common lean would go to the roofs and the cars.
        double leanSigma = scaleRadians < CommonLeanSigmaRadians ? CommonLeanSigmaRadians : 1e-6;
        equations.Row(LeanAt)[LeanAt] = 1 / (leanSigma * leanSigma);
        equations.Gradient[LeanAt] = sphere.LeanRadians / (leanSigma * leanSigma);
        // The step must not shorten the vertical, since that would fit all walls.
        Span<double> jacobian = stackalloc double[equations.RowLength];
        sphere.Up.CopyTo(jacobian);
        equations.Add(jacobian, 0, 1 / (LengthSigma * LengthSigma));
        return equations;
    }

    /// <summary>
    /// With the prior, from which the bias walks. The errors are linear in the bias, so each step finds it anew.
    /// </summary>
    private static LocalEquations OfGravity(IReadOnlyList<GravityObservation> gravity, Sphere sphere, double scaleRadians)
    {
        LocalEquations equations = Prior(sphere, scaleRadians);
        Span<double> jacobian = stackalloc double[equations.RowLength];
        for (int i = 0; i < gravity.Count; i++)
        {
            GravityObservation seen = gravity[i];
            for (int axis = 0; axis < 3; axis++)
                equations.AddProcessNoise(BiasAt + axis, BiasWalk * BiasWalk * (i > 0 ? seen.Time - gravity[i - 1].Time : 1));
            // The three rows of a cross product span the two level directions.
            Mat3 levels = Mat3.Hat(seen.Up.Normalized());
            for (int axis = 0; axis < 3; axis++)
            {
                seen.ByBias.TransposeTimes(levels[axis]).CopyTo(jacobian[BiasAt..]);
                equations.Add(jacobian, sphere.Slope(levels[axis], seen.Place, jacobian), 1 / seen.Variance);
            }
        }
        return equations;
    }

    private static LocalEquations OfWalls(PlumbWall[] street, Sphere sphere, double scaleRadians)
    {
        LocalEquations equations = new(Size);
        Span<double> jacobian = stackalloc double[equations.RowLength];
        jacobian[LeanAt] = 1;
        foreach (PlumbWall wall in street)
        {
            double lean = sphere.Slope(wall.Normal, wall.Place, jacobian) + sphere.LeanRadians;
            double variance = wall.Variance + scaleRadians * scaleRadians;
            equations.Add(jacobian, lean, GemanMcClure.Weight(lean * lean / (KernelSigmas * KernelSigmas * variance)) / variance);
        }
        return equations;
    }

    private static BandedEquations Joined(IEnumerable<LocalEquations> parts)
    {
        BandedEquations whole = new(0, 0, Size);
        foreach (LocalEquations part in parts)
            whole.Add(part, 0);
        return whole;
    }

    private readonly record struct Sphere(Vec3 Middle, Vec3 Up, double PerMetre = 0, double LeanRadians = 0)
    {
        public Vec3 UpAt(Vec3 place) => Up + PerMetre * (place - Middle);

        /// <summary>
        /// How far a direction is from level at a place, and the derivatives by the vertical and the curvature.
        /// </summary>
        public double Slope(Vec3 direction, Vec3 place, Span<double> jacobian)
        {
            direction.CopyTo(jacobian);
            jacobian[CurvatureAt] = direction.Dot(place - Middle);
            return direction.Dot(UpAt(place));
        }
    }
}
