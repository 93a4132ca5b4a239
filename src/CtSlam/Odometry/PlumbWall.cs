using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>One of the local map's largest voxels that stands upright, so that the vertical lies in it.</summary>
/// <param name="Place">Its centroid.</param>
/// <param name="Normal">Of unit length.</param>
/// <param name="Variance">Of its lean, in rad².</param>
/// <param name="BodyUp">The body's own up, as a first guess of the vertical.</param>
/// <param name="Street">Which stretch of the way it was seen from.</param>
internal readonly record struct PlumbWall(Vec3 Place, Vec3 Normal, double Variance, Vec3 BodyUp, int Street)
{
    private const double SteepestWall = 0.45, LeastRoughnessMetres = 0.002, LeastSigmaRadians = 0.001, StreetMetres = 50;
    private const int FewestPatches = 10;

    /// <summary>Most of a voxel's roughness averages out of its lean.</summary>
    private const double RoughnessShare = 0.3;

    /// <summary>Null unless the plane stands about as the body does.</summary>
    public static PlumbWall? Of(in VoxelPlane plane, Vec3 bodyUp)
    {
        if (plane.Patches < FewestPatches || Math.Abs(plane.Normal.Dot(bodyUp)) > SteepestWall)
            return null;
        double variance = LeastSigmaRadians * LeastSigmaRadians + RoughnessShare
            * (plane.Roughness + LeastRoughnessMetres * LeastRoughnessMetres) * plane.InverseSpread.Along(bodyUp);
        return new(plane.Centroid, plane.Normal, variance, bodyUp, (int)(plane.LastSeen / StreetMetres));
    }
}
