using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace CtSlam.Pipeline.Settings;

/// <summary>How to use GNSS. None is used unless <see cref="Source"/> is set.</summary>
public sealed record GnssSettings
{
    /// <summary>A table of time,latitude,longitude,altitude, a NavSatFix topic, or KITTI's oxts; unset for none.</summary>
    [Description("A table of time,latitude,longitude,altitude, a NavSatFix topic, or KITTI's oxts; unset for none.")]
    public string? Source { get; init; }

    /// <summary>The antenna's x in the first lidar's frame; unset for what the recording states, or else 0.</summary>
    [Description("The antenna's x in the first lidar's frame; unset for what the recording states, or else 0.")]
    [Range(-50.0, 50)]
    public double? AntennaXMetres { get; init; }

    /// <summary>The antenna's y in the first lidar's frame.</summary>
    [Description("The antenna's y in the first lidar's frame."), Range(-50.0, 50)]
    public double? AntennaYMetres { get; init; }

    /// <summary>The antenna's z in the first lidar's frame.</summary>
    [Description("The antenna's z in the first lidar's frame."), Range(-50.0, 50)]
    public double? AntennaZMetres { get; init; }

    /// <summary>The standard deviation, on each axis, of fixes that state none.</summary>
    [Description("The standard deviation, on each axis, of fixes that state none."), Range(0.001, 100)]
    public double SigmaMetres { get; init; } = 2;

    /// <summary>What to add to the fixes' stamps to reach the lidar's clock.</summary>
    [Description("What to add to the fixes' stamps to reach the lidar's clock."), Range(-4e9, 4e9)]
    public double TimeOffsetSeconds { get; init; }

    /// <summary>Whether to estimate the clock's offset, and the antenna's place where it is not given, from the motion.</summary>
    [Description("Whether to estimate the clock's offset, and the antenna's place where it is not given, from the motion.")]
    public bool Calibrate { get; init; } = true;
}
