using System.Numerics;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping.Colours;

namespace CtSlam.Formats.Cameras;

/// <summary>What is known of a camera apart from its calibration file.</summary>
/// <param name="Width">Of its images.</param>
/// <param name="Height">Of its images.</param>
/// <param name="FolderName">Of its images, which may say which of a file's cameras it is.</param>
internal sealed record CameraRequest(int Width, int Height, string FolderName)
{
    /// <summary>Which of the file's cameras it is, if the user says.</summary>
    public string? Name { get; init; }

    /// <summary>Whether the images of a ROS camera are rectified already.</summary>
    public bool Rectified { get; init; }

    /// <summary>Its extrinsics, if the user gives them.</summary>
    public Pose? CameraFromLidar { get; init; }

    /// <summary>
    /// For a calibration against the IMU: that one's extrinsics, and what its stamps lack to be on the lidar's clock.
    /// </summary>
    public (Pose ImuFromLidar, double TimeOffsetSeconds)? Imu { get; init; }
}

/// <summary>Reads a camera from KITTI's calibration files, or from Kalibr's or ROS's YAML.</summary>
internal static class CameraFile
{
    public static Camera Read(string path, CameraRequest request)
    {
        if (Directory.Exists(path))
            path = InputFiles.Find(KittiCameras.RawName, path) ?? InputFiles.Find("calib.txt", path) ?? path;
        TextFile file = TextFile.Read(path);
        Camera camera = KittiCameras.TryRead(file, request) ?? YamlCameras.Read(file, request);
        if (!(camera.Focal.X > 0 && camera.Focal.Y > 0 && float.IsFinite((camera.Focal + camera.Centre).Length())))
        {
            throw new InputException(
                path, null, "its focal lengths are not positive numbers", "Calibrate the camera, or check the file.");
        }
        return Scaled(path, camera, request);
    }

    /// <summary>The focal lengths and the principal point of a matrix with so many columns.</summary>
    public static (Vector2 Focal, Vector2 Centre) IntrinsicsOf(double[] matrix, int columns) =>
        (new((float)matrix[0], (float)matrix[columns + 1]), new((float)matrix[2], (float)matrix[columns + 2]));

    /// <summary>
    /// Images are often stored smaller than they were calibrated. Another shape means another camera, or a crop.
    /// </summary>
    private static Camera Scaled(string path, Camera camera, CameraRequest request)
    {
        Vector2 scale = new Vector2(request.Width, request.Height) / new Vector2(camera.Width, camera.Height), half = new(0.5f);
        if (!(Math.Abs(scale.X * camera.Height - request.Height) <= 1))
        {
            throw new InputException(path, null,
                $"it is for images of {camera.Width} x {camera.Height}, and these are {request.Width} x {request.Height}",
                "Give the calibration of these images.");
        }
        return camera with
        {
            Width = request.Width,
            Height = request.Height,
            Focal = scale * camera.Focal,
            Centre = scale * (camera.Centre + half) - half,
        };
    }
}
