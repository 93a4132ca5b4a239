using CtSlam.Geometry;
using MathNet.Numerics.Integration;

namespace CtSlam.Trajectories;

/// <summary>
/// The default priors, for noise of unit density. Their squares add up to the integral of the acceleration's square.
/// </summary>
internal static class Smoothness
{
    private static readonly GaussLegendreRule CubicRule = new(0, 1, 2), QuinticRule = new(0, 1, 4);

    /// <summary>Six rows over three knots that hold only poses.</summary>
    public static void SecondDifference(
        ReadOnlySpan<Knot> knots, double spacingSeconds, Span<double> residuals, Span<double> jacobian)
    {
        const int Stride = 18;
        double scale = 1 / (spacingSeconds * Math.Sqrt(spacingSeconds));
        Twist before = knots[1].Pose.Minus(knots[0].Pose), after = knots[2].Pose.Minus(knots[1].Pose);
        (scale * (after - before)).CopyTo(residuals);
        if (jacobian.IsEmpty)
            return;

        Mat3 byBefore = scale * So3.InverseLeftJacobian(before.Angular), byAfter = scale * So3.InverseLeftJacobian(after.Angular);
        jacobian.Clear();
        byBefore.Transposed().CopyTo(jacobian, Stride, 0, 0);
        (-byBefore - byAfter.Transposed()).CopyTo(jacobian, Stride, 0, 6);
        byAfter.CopyTo(jacobian, Stride, 0, 12);
        for (int k = 0; k < 3; k++)
            Mat3.Diagonal(k == 1 ? -2 * scale : scale).CopyTo(jacobian, Stride, 3, 6 * k + 3);
    }

    /// <summary>Six rows over four such knots, whose squares add up to the integral of the jerk's square.</summary>
    public static void ThirdDifference(
        ReadOnlySpan<Knot> knots, double spacingSeconds, Span<double> residuals, Span<double> jacobian)
    {
        Span<double> bend = stackalloc double[6], byThree = stackalloc double[6 * 18];
        residuals.Clear();
        jacobian.Clear();
        for (int first = 0; first < 2; first++)
        {
            SecondDifference(knots[first..], spacingSeconds, bend, byThree);
            double scale = (2 * first - 1) / spacingSeconds;
            for (int row = 0; row < 6; row++)
            {
                residuals[row] += scale * bend[row];
                for (int column = 0; column < 18; column++)
                    jacobian[24 * row + 6 * first + column] += scale * byThree[18 * row + column];
            }
        }
    }

    /// <summary>
    /// Six rows at each Gauss point of a segment: two with velocities in the knots, four with accelerations too.
    /// </summary>
    public static void Acceleration(
        TrajectoryModel model, ReadOnlySpan<Knot> knots, double spacingSeconds, Span<double> residuals, Span<double> jacobian)
    {
        GaussLegendreRule rule = model.KnotSize == 12 ? CubicRule : QuinticRule;
        int block = jacobian.IsEmpty ? 0 : 6 * knots.Length * model.KnotSize;
        Span<double> motionJacobian = stackalloc double[3 * block];
        for (int i = 0; i < rule.Order; i++)
        {
            double scale = Math.Sqrt(rule.GetWeight(i) * spacingSeconds);
            Motion motion = model.MotionAt(knots, spacingSeconds, rule.GetAbscissa(i), motionJacobian);
            (scale * motion.Acceleration).CopyTo(residuals[(6 * i)..]);
            for (int j = 0; j < block; j++)
                jacobian[i * block + j] = scale * motionJacobian[2 * block + j];
        }
    }
}
