using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Mapping.Colours;

/// <summary>Where a camera's image shows the points around it, each from the pose at which its own row was exposed.</summary>
internal sealed class Exposure
{
    private const int MostIterations = 12;
    private const float ConvergedRows = 0.1f;
    private readonly Camera camera;
    private readonly SweepMotion motion;
    private readonly float widestRadians, leastCosine, duration, firstRowOffset, secondsPerRow;

    public Exposure(Camera camera, Timestamp stamp, Func<Timestamp, Pose> worldFromBody)
    {
        (Timestamp start, Timestamp end) = SpanOf(camera, stamp);
        Pose CameraFromWorld(Timestamp time) => camera.CameraFromBody * worldFromBody(time).Inverse();
        Origin = CameraFromWorld(start).Inverse().Translation;
        motion = new(start, end - start, time => CameraFromWorld(time) * new Pose(Rotation.Identity, Origin));
        (this.camera, duration, widestRadians) = (camera, (float)(end - start), camera.WidestRadians());
        leastCosine = MathF.Cos(widestRadians);
        firstRowOffset = camera.ReadoutSeconds < 0 ? duration : 0;
        secondsPerRow = (float)camera.ReadoutSeconds / Math.Max(1, camera.Height - 1);
    }

    /// <summary>Where the camera was. Points are given about it, along the world's axes.</summary>
    public Vec3 Origin { get; }

    /// <summary>When an image's earliest and latest rows were exposed, on the lidar's clock.</summary>
    public static (Timestamp Start, Timestamp End) SpanOf(Camera camera, Timestamp stamp)
    {
        Timestamp top = stamp + camera.TimeOffsetSeconds;
        return (top + Math.Min(0, camera.ReadoutSeconds), top + Math.Max(0, camera.ReadoutSeconds));
    }

    /// <summary>Whether any of a ball may be in the image.</summary>
    public bool MayShow(Vector3 centre, float radius) => new[] { 0, duration }.Any(offset =>
    {
        Vector3 ray = RayTo(centre, offset);
        return ray.Length() <= radius
            || MathF.Acos(Math.Clamp(ray.Z / ray.Length(), -1, 1)) <= widestRadians + MathF.Asin(radius / ray.Length());
    });

    /// <summary>A point's row gives the time, and the time its row: this goes round until they agree.</summary>
    public bool TryProject(Vector3 point, out Vector2 pixel)
    {
        float row = (camera.Height - 1) / 2f;
        pixel = default;
        for (int i = 0; i < MostIterations; i++)
        {
            Vector3 ray = RayTo(point, firstRowOffset + row * secondsPerRow);
            bool inLens = ray.Z > leastCosine * ray.Length();
            if (!inLens && (i > 0 || duration == 0))
                return false;
            // From the middle row's pose, a point near a corner may be just out of view: try the edge on its side.
            pixel = inLens ? camera.Project(ray) : new(0, ray.Y * float.MaxValue);
            float next = Math.Clamp(pixel.Y, 0, camera.Height - 1);
            if (inLens && (duration == 0 || Math.Abs(next - row) < ConvergedRows))
                return pixel.X >= 0 && pixel.Y >= 0 && pixel.X < camera.Width - 1 && pixel.Y < camera.Height - 1;
            row = next;
        }
        return false;
    }

    private Vector3 RayTo(Vector3 point, float offsetSeconds) =>
        motion.Place(point.X, point.Y, point.Z, Math.Clamp(offsetSeconds, 0, duration)).AsVector3();
}
