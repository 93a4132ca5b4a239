using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace CtSlam.Formats;

/// <summary>How to read a recording. Whatever is left unset is worked out from the data.</summary>
public sealed record ReadSettings
{
    /// <summary>How many of the first lidar's sweeps to skip.</summary>
    [Description("How many of the first lidar's sweeps to skip."), Range(0, int.MaxValue)]
    public int First { get; init; }

    /// <summary>How many of the first lidar's sweeps to read; unset for all.</summary>
    [Description("How many of the first lidar's sweeps to read; unset for all."), Range(1, int.MaxValue)]
    public int? Count { get; init; }

    /// <summary>Spans to leave out, each as T0..T1 in seconds from the recording's start.</summary>
    [Description("Spans to leave out, each as T0..T1 in seconds from the recording's start.")]
    public string[]? Exclude { get; init; }

    /// <summary>The lidars to use, by the names that info gives; the trajectory is of the first.</summary>
    [Description("The lidars to use, by the names that info gives; the trajectory is of the first.")]
    public string[]? Lidars { get; init; }

    /// <summary>NAME=FILE for each further lidar: the transform from its frame to the first lidar's.</summary>
    [Description("NAME=FILE for each further lidar: the transform from its frame to the first lidar's.")]
    public string[]? LidarMountings { get; init; }

    /// <summary>An Ouster's metadata JSON or a Velodyne's calibration, for each sensor that needs one.</summary>
    [Description("An Ouster's metadata JSON or a Velodyne's calibration, for each sensor that needs one.")]
    public string[]? SensorFiles { get; init; }

    /// <summary>A table of IMU samples, or the name of one of the recording's IMUs.</summary>
    [Description("A table of IMU samples, or the name of one of the recording's IMUs.")]
    public string? Imu { get; init; }

    /// <summary>A file with the IMU's extrinsics, in place of the recording's own.</summary>
    [Description("A file with the IMU's extrinsics, in place of the recording's own.")]
    public string? ImuFromLidar { get; init; }

    /// <summary>Whether the scans are already corrected for motion, or were taken at one instant.</summary>
    [Description("Whether the scans are already corrected for motion, or were taken at one instant.")]
    public bool? MotionCompensated { get; init; }

    /// <summary>Which way the lidar turns, seen from its +z side; for scans without point times.</summary>
    [Description("Which way the lidar turns, seen from its +z side; for scans without point times.")]
    public SpinDirection? Spin { get; init; }

    /// <summary>The azimuth at which a sweep begins, from x towards y; for scans without point times.</summary>
    [Description("The azimuth at which a sweep begins, from x towards y; for scans without point times."), Range(-360.0, 360.0)]
    public double? StartAzimuthDegrees { get; init; }

    /// <summary>Which moment of its sweep a scan's stamp gives.</summary>
    [Description("Which moment of its sweep a scan's stamp gives.")]
    public StampPlace? Stamp { get; init; }

    /// <summary>The length of the points' unit in metres, such as 0.001 for millimetres.</summary>
    [Description("The length of the points' unit in metres, such as 0.001 for millimetres."), Range(1e-6, 1e3)]
    public double? MetresPerUnit { get; init; }

    /// <summary>The layout of .bin scans.</summary>
    [Description("The layout of .bin scans.")]
    public BinLayout? BinLayout { get; init; }

    /// <summary>Whether sweeps also carry the fields that the estimator has no use for, such as colour.</summary>
    internal bool KeepOtherFields { get; init; }

    /// <summary>The same, but with every sweep.</summary>
    internal ReadSettings Whole() => this with { First = 0, Count = null, Exclude = null };
}

/// <summary>A lidar's sense of rotation, seen from its +z side.</summary>
public enum SpinDirection
{
    /// <summary>From y towards x, as Velodyne's, Ouster's and Hesai's lidars turn.</summary>
    Clockwise,

    /// <summary>From x towards y.</summary>
    Anticlockwise,
}

/// <summary>A moment of a sweep.</summary>
public enum StampPlace
{
    /// <summary>The first point's time.</summary>
    Start,

    /// <summary>Halfway from the first point to the last.</summary>
    Middle,

    /// <summary>The last point's time.</summary>
    End,
}

/// <summary>The layouts of headerless .bin scans, by the dataset that uses them.</summary>
public enum BinLayout
{
    /// <summary>Four float32 a point: x, y, z, intensity.</summary>
    Kitti,

    /// <summary>KITTI's fields, with 64 points to a column and zeros where there was no return.</summary>
    MulRan,

    /// <summary>Three uint16 in steps of 5 mm from -100 m, then intensity and beam as bytes.</summary>
    Nclt,

    /// <summary>Five float32 a point: x, y, z, intensity, beam.</summary>
    NuScenes,
}
