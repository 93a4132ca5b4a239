using CtSlam.Geometry;
using CtSlam.Solving;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using static CtSlam.Registration.DegeneracyLimits;

namespace CtSlam.Registration;

/// <summary>Finds the motions that a sweep's planes do not hold, and keeps the noise of their normals out of those.</summary>
internal static class Degeneracy
{
    /// <summary>Steps of the lidar's pose that slide nearly all of the features along their planes, the weakest first.</summary>
    /// <param name="rows">Each feature's <see cref="PointToPlane.Jacobian"/>, and its plane's variance.</param>
    /// <param name="rangeMetres">
    /// Turns are measured by how far they move a point this far away, to compare them with shifts.
    /// </param>
    /// <param name="rings">Whether the lidar's beams keep their elevations.</param>
    public static Twist[] WeakDirections(ReadOnlySpan<(Vec6 Row, double Variance)> rows, double rangeMetres, bool rings)
    {
        double perMetre = 1 / rangeMetres, leastSupport = rings ? LeastRingSupport : LeastSupport;
        LocalEquations information = new(6);
        Span<double> values = stackalloc double[information.RowLength];
        foreach ((Vec6 row, _) in rows)
        {
            (row with { Head = perMetre * row.Head }).CopyTo(values);
            information.Add(values, 0, 1);
        }
        Matrix<double> matrix = Matrix<double>.Build.Dense(6, 6, (i, j) => information.Row(Math.Max(i, j))[Math.Min(i, j)]);
        Evd<double> eigen = matrix.Evd(Symmetricity.Symmetric);

        List<Twist> weak = [];
        for (int k = 0; k < 6 && eigen.EigenValues[k].Real < LeastSupport + 2 * LeastFacing * LeastFacing * rows.Length; k++)
        {
            Twist step = Twist.From(eigen.EigenVectors.Column(k).ToArray());
            step = step with { Angular = perMetre * step.Angular };
            (double support, double facing, double grazing) = (0, 0, 0);
            foreach ((Vec6 row, double variance) in rows)
            {
                double square = Math.Pow(row.Dot(step), 2);
                if (square > LeastFacing * LeastFacing)
                    (support, facing) = (support + Math.Min(1, square), facing + square / variance);
                else
                    grazing += square / variance;
            }
            if (support < leastSupport || facing < (rings ? RingDominance : 1) * grazing)
                weak.Add(step);
        }
        return [.. weak];
    }

    /// <summary>The plane released along a direction of travel; none if it truly faces that.</summary>
    public static Plane Abstain(in Plane plane, Vec3 point, Vec3 along) =>
        Math.Abs(plane.Normal.Dot(along)) < LeastFacing ? Release(plane, point, point, new(Vec3.Zero, along)) : default;

    /// <summary>
    /// Tilts a plane about a point on it so that it does not resist the weak motion, unless it truly faces that.
    /// </summary>
    public static Plane Release(in Plane plane, Vec3 point, Vec3 lidarInWorld, in Twist weak)
    {
        Vec3 moved = weak.Angular.Cross(point - lidarInWorld) + weak.Linear;
        double facing = plane.Normal.Dot(moved);
        if (!plane.Exists || facing * facing >= LeastFacing * LeastFacing * moved.LengthSquared)
            return plane;
        Vec3 normal = (plane.Normal - facing / moved.LengthSquared * moved).Normalized();
        return new(normal, normal.Dot(point) - plane.DistanceTo(point), plane.Variance);
    }
}
