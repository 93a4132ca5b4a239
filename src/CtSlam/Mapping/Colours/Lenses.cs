using System.Numerics;

namespace CtSlam.Mapping.Colours;

/// <summary>Takes a ray in a camera's frame (x right, y down, z forward) to the image plane at a focal length of 1.</summary>
internal abstract record Lens
{
    public abstract Vector2 Project(Vector3 ray);
}

/// <summary>
/// A pinhole with OpenCV's radial and tangential distortion, which ROS calls plumb_bob or rational_polynomial and Kalibr radtan.
/// With <see cref="Xi"/> it is Mei's model, Kalibr's omni.
/// </summary>
internal sealed record PinholeLens(
    float K1 = 0, float K2 = 0, float P1 = 0, float P2 = 0, float K3 = 0, float K4 = 0, float K5 = 0, float K6 = 0) : Lens
{
    public float Xi { get; init; }

    /// <summary>The thin prism's s1 to s4.</summary>
    public Vector4 Prism { get; init; }

    public override Vector2 Project(Vector3 ray)
    {
        Vector2 p = ray.AsVector2() / (ray.Z + Xi * ray.Length());
        float s = p.LengthSquared(), xy = 2 * p.X * p.Y;
        float radial = (1 + s * (K1 + s * (K2 + s * K3))) / (1 + s * (K4 + s * (K5 + s * K6)));
        return radial * p + new Vector2(P1 * xy + P2 * (s + 2 * p.X * p.X), P2 * xy + P1 * (s + 2 * p.Y * p.Y))
            + s * new Vector2(Prism.X + s * Prism.Y, Prism.Z + s * Prism.W);
    }
}

/// <summary>A lens whose sensor is tilted against it (Scheimpflug), by OpenCV's τx and τy.</summary>
internal sealed record TiltedLens(Lens Untilted, float TauX, float TauY) : Lens
{
    private readonly Matrix4x4 sensorFromLens = Matrix4x4.CreateRotationX(-TauX) * Matrix4x4.CreateRotationY(-TauY);

    public override Vector2 Project(Vector3 ray)
    {
        Vector3 turned = Vector3.TransformNormal(new(Untilted.Project(ray), 1), sensorFromLens);
        // The lens's axis still meets the sensor at the principal point.
        return sensorFromLens.M33 / turned.Z * turned.AsVector2() - new Vector2(sensorFromLens.M31, sensorFromLens.M32);
    }
}

/// <summary>Kannala and Brandt's fisheye, which ROS and Kalibr call equidistant.</summary>
internal sealed record FisheyeLens(float K1, float K2, float K3, float K4) : Lens
{
    public override Vector2 Project(Vector3 ray)
    {
        float offAxis = Math.Max(ray.AsVector2().Length(), 1e-9f), angle = MathF.Atan2(offAxis, ray.Z), s = angle * angle;
        return angle * (1 + s * (K1 + s * (K2 + s * (K3 + s * K4)))) / offAxis * ray.AsVector2();
    }
}

/// <summary>Devernay and Faugeras's field-of-view model, Kalibr's fov.</summary>
internal sealed record FieldOfViewLens(float W) : Lens
{
    public override Vector2 Project(Vector3 ray)
    {
        float offAxis = Math.Max(ray.AsVector2().Length(), 1e-9f);
        return MathF.Atan2(2 * MathF.Tan(W / 2) * offAxis, ray.Z) / (W * offAxis) * ray.AsVector2();
    }
}

/// <summary>Kalibr's double sphere (ds), where beta is 1, and its extended unified model (eucm), where xi is 0.</summary>
internal sealed record SphereLens(float Xi, float Alpha, float Beta) : Lens
{
    public override Vector2 Project(Vector3 ray)
    {
        float z = ray.Z + Xi * ray.Length();
        return ray.AsVector2() / (Alpha * MathF.Sqrt(Beta * ray.AsVector2().LengthSquared() + z * z) + (1 - Alpha) * z);
    }
}
