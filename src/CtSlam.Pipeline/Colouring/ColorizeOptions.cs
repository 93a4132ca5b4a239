using CtSlam.Pipeline.Exporting;

namespace CtSlam.Pipeline.Colouring;

/// <summary>How a map is coloured. What is set here comes before what the camera's calibration file says.</summary>
public sealed record ColorizeOptions
{
    /// <summary>Which of the file's cameras took the images.</summary>
    public string? CameraName { get; init; }

    /// <summary>A file with the camera's extrinsics, as a 4 x 4 matrix.</summary>
    public string? CameraFromLidar { get; init; }

    /// <summary>A file with the IMU's extrinsics, for Kalibr's <c>T_cam_imu</c>, in place of the run's own.</summary>
    public string? ImuFromLidar { get; init; }

    /// <summary>A file with the images' stamps, one a line.</summary>
    public string? Times { get; init; }

    /// <summary>A rolling shutter's time from the top row to the bottom one.</summary>
    public double? ReadoutSeconds { get; init; }

    /// <summary>What to add to a stamp to get the top row's time on the lidar's clock.</summary>
    public double? TimeOffsetSeconds { get; init; }

    /// <summary>Whether a ROS camera's images are rectified already.</summary>
    public bool Rectified { get; init; }

    /// <summary>How far an image colours, from 0.1 to 1000.</summary>
    public double MaxDistanceMetres { get; init; } = 50;

    /// <summary>Whether to leave out the points that no image shows, which are grey otherwise.</summary>
    public bool SeenOnly { get; init; }

    /// <inheritdoc cref="ExportOptions.Frame"/>
    public ExportFrame? Frame { get; init; }
}
