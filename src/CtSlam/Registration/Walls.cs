using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Registration;

/// <summary>What the walls seen from one place say of the vertical, if they are plumb.</summary>
/// <param name="Up">The direction that lies in most of them.</param>
/// <param name="Cost">The cost of another direction being up, as a quadratic form; zero if there are no walls.</param>
internal readonly record struct Walls(Vec3 Up, Sym3 Cost)
{
    /// <summary>
    /// However many walls are in sight, they give the tilt no better than this: they lean together, as the beams' errors do.
    /// </summary>
    private const double LeastSigmaRadians = 0.005;

    private const double WallSigmaRadians = 0.04;

    /// <summary>The first admits the slope of a steep street, from whose ground the search starts.</summary>
    private static readonly double[] KernelsRadians = [0.15, 0.08, 0.04, 0.03, 0.02, 0.02, 0.02];

    /// <summary>Searches from a guess among the normals of upright surfaces.</summary>
    public static Walls Among(ReadOnlySpan<Vec3> normals, Vec3 up)
    {
        Sym3 scatter = default;
        foreach (double kernel in KernelsRadians)
        {
            scatter = default;
            foreach (Vec3 normal in normals)
            {
                double lean = normal.Dot(up) / kernel;
                scatter += GemanMcClure.Weight(lean * lean) * Sym3.Outer(normal);
            }
            // A step of inverse iteration. The diagonal keeps a tilt that no wall faces as it was.
            up = ((scatter + Sym3.Diagonal(1)).ToMatrix().Inverse() * up).Normalized();
        }
        Sym3 across = scatter.Rotated(Mat3.Identity - Mat3.Outer(up, up));
        double variance = WallSigmaRadians * WallSigmaRadians + across.Trace * LeastSigmaRadians * LeastSigmaRadians / 2;
        return new(up, 1 / variance * across);
    }
}
