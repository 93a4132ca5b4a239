using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>Which way is up over a whole drive with no IMU. Ground slopes and walls seldom lean, so the walls decide.</summary>
internal static class Vertical
{
    private const int MostKeyframes = 400;

    /// <summary>The ground counts as this share of all surfaces: enough only about an axis that no wall holds.</summary>
    private const double GroundShare = 0.002;

    /// <summary>How far a wall may lean in each round. The first is as steep as streets get.</summary>
    private static readonly double[] LeanDegrees = [12, 6, 3, 1.5, 1.5];

    /// <summary>In the drive's world.</summary>
    public static Vec3 Of(Drive drive)
    {
        IReadOnlyList<Keyframe> keyframes = drive.SubmapSet.Keyframes;
        Vec3[] normals =
        [
            .. from keyframe in keyframes.Where((_, i) => i % (1 + keyframes.Count / MostKeyframes) == 0)
               let worldFromBody = drive.Trajectory.PoseAt(keyframe.Time).Rotation
               from normal in keyframe.Load().Flat.Select(surfel => surfel.Normal()).OfType<Vec3>()
               select worldFromBody * normal,
        ];
        Vec3 ground = drive.Up, up = ground;
        foreach (double lean in LeanDegrees.Select(double.DegreesToRadians))
        {
            Sym3 across = (1 + GroundShare * normals.Length) * (Sym3.Diagonal(1) - Sym3.Outer(ground));
            foreach (Vec3 normal in normals)
                across += GemanMcClure.Weight(Math.Pow(normal.Dot(up) / lean, 2)) * Sym3.Outer(normal);
            up = across.Eigenvector(across.Eigenvalues().X).Normalized();
            up = up.Dot(ground) < 0 ? -up : up;
        }
        return up;
    }
}
