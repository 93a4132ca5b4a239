using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace CtSlam.Pipeline.Settings;

/// <summary>Another system's trajectory, in place of the odometry. None is used unless <see cref="Poses"/> is set.</summary>
public sealed record InitialSettings
{
    /// <summary>A TUM, KITTI or EuRoC file, or a run folder; unset for none.</summary>
    [Description("Another system's poses to start from: a TUM, KITTI or EuRoC file, or a run folder; unset for none.")]
    public string? Poses { get; init; }

    /// <summary>A file with the lidar's extrinsics on what the poses are of; unset, they are found.</summary>
    [Description("A file with the lidar's extrinsics on what the poses are of; unset, they are found.")]
    public string? PosesFromLidar { get; init; }

    /// <summary>What to add to the poses' stamps to reach the lidar's clock; unset, a small offset is found.</summary>
    [Description("What to add to the poses' stamps to reach the lidar's clock; unset, a small offset is found.")]
    [Range(-4e9, 4e9)]
    public double? TimeOffsetSeconds { get; init; }

    /// <summary>Whether to map along the poses as they are, in their own world, with no loops or refinement.</summary>
    [Description("Whether to map along the poses as they are, in their own world, with no loops or refinement.")]
    public bool Fixed { get; init; }
}
