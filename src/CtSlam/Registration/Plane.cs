using System.Numerics;
using CtSlam.Geometry;

namespace CtSlam.Registration;

/// <summary>
/// The points p with Normal · p = Offset, and the variance (m²) expected of a distance from it. The default is no plane.
/// </summary>
internal readonly record struct Plane(Vec3 Normal, double Offset, double Variance)
{
    public bool Exists => Variance > 0;

    public double DistanceTo(Vec3 point) => Normal.Dot(point) - Offset;
}

/// <summary>A plane as seen from a point.</summary>
/// <param name="Normal">Towards the side that it was seen from.</param>
/// <param name="DistanceMetres">The point's.</param>
/// <param name="Variance">What is expected of that, in m².</param>
/// <param name="ReturnVariance">How much more one return scatters about the plane than its patches do, in m².</param>
internal readonly record struct NearPlane(Vector4 Normal, float DistanceMetres, float Variance, float ReturnVariance = 0)
{
    public Plane Through(Vec3 point)
    {
        Vec3 normal = Normal.ToDouble();
        return Variance > 0 ? new(normal, normal.Dot(point) - DistanceMetres, Variance) : default;
    }
}

/// <summary>All that a voxel of the map knows of its plane.</summary>
/// <param name="Centroid">Of its returns.</param>
/// <param name="Normal">Towards the side that it was seen from.</param>
/// <param name="Roughness">The variance of its patches along the normal, in m².</param>
/// <param name="InverseSpread">The inverse of its returns' covariance within the plane.</param>
/// <param name="Patches">How many it holds.</param>
/// <param name="LastSeen">The map's clock when the last one came.</param>
internal readonly record struct VoxelPlane(
    Vec3 Centroid, Vec3 Normal, double Roughness, Sym3 InverseSpread, int Patches, float LastSeen);
