using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>
/// Solves for each beam's triple by itself, such that a lidar's beams keep their mean and their trend over the elevation.
/// The mean is a common term, or the body's own heading. A trend stretches or shears the world, which leaves planes flat: the
/// drive shows it so faintly that any error of the model would outweigh it.
/// </summary>
internal sealed class BeamBlocks
{
    private readonly List<double[]> barred = [];

    /// <param name="covariances">Each beam's, if all else were known but the planes.</param>
    /// <param name="layout">Says which beams are whose, and where they point.</param>
    public BeamBlocks(Mat3[] covariances, StepLayout layout)
    {
        Covariances = covariances;
        for (int lidar = 0; lidar < layout.Lidars; lidar++)
        {
            for (int kind = 0; kind < 6; kind++)
            {
                double[] constraint = new double[3 * covariances.Length];
                foreach ((int beam, double sine) in layout.SeenBeams(lidar))
                    constraint[3 * beam + kind % 3] = kind < 3 ? 1 : sine;
                // Gram-Schmidt, in the covariances' measure.
                double[] solved = Solve(constraint);
                double square = ConjugateGradients.Dot(constraint, solved);
                if (square > 0)
                    barred.Add(Array.ConvertAll(solved, value => value / Math.Sqrt(square)));
            }
        }
    }

    public Mat3[] Covariances { get; }

    public double[] Solve(ReadOnlySpan<double> vector)
    {
        double[] solved = new double[vector.Length];
        for (int beam = 0; beam < Covariances.Length; beam++)
            (Covariances[beam] * Vec3.From(vector[(3 * beam)..])).CopyTo(solved.AsSpan(3 * beam));
        foreach (double[] direction in barred)
        {
            double along = ConjugateGradients.Dot(direction, vector);
            for (int i = 0; i < solved.Length; i++)
                solved[i] -= along * direction[i];
        }
        return solved;
    }
}
