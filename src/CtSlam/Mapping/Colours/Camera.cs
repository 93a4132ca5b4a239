using System.Numerics;
using CtSlam.Geometry;

namespace CtSlam.Mapping.Colours;

/// <summary>A camera on the rig. Pixel (0, 0) is the centre of the top left one.</summary>
/// <param name="Width">In pixels.</param>
/// <param name="Height">In pixels.</param>
/// <param name="Focal">In pixels, along x and y.</param>
/// <param name="Centre">The principal point.</param>
/// <param name="Lens">Its distortion.</param>
/// <param name="CameraFromBody">Its extrinsics.</param>
internal sealed record Camera(int Width, int Height, Vector2 Focal, Vector2 Centre, Lens Lens, Pose CameraFromBody)
{
    /// <summary>From the top row's exposure to the bottom row's: 0 for a global shutter, negative if it reads upwards.</summary>
    public double ReadoutSeconds { get; init; }

    /// <summary>What to add to an image's stamp to get its top row's exposure on the lidar's clock.</summary>
    public double TimeOffsetSeconds { get; init; }

    public Vector2 Project(Vector3 ray) => Focal * Lens.Project(ray) + Centre;

    /// <summary>
    /// The angle from the axis beyond which no ray is in the image. A lens's polynomial holds only there: farther out it may
    /// turn back, and would paint things that are out of view.
    /// </summary>
    public float WidestRadians()
    {
        const float Step = 0.005f;
        Vector2 corner = Vector2.Max(Centre, new Vector2(Width, Height) - Centre) / Focal;
        float reach = corner.Length(), angle = 0;
        for (float radius = 0; radius < 1.05f * reach && angle < MathF.PI; angle += Step)
        {
            (float sin, float cos) = MathF.SinCos(angle + Step);
            float next = Vector2.Dot(Lens.Project(new(sin / reach * corner, cos)), corner / reach);
            if (!(next > radius))
                break;
            radius = next;
        }
        return angle;
    }
}
