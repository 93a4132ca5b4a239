using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using CtSlam.Adjustment;

namespace CtSlam.Pipeline.Settings;

/// <summary>The bundle adjustment, with which the stage <c>refine</c> ends.</summary>
public sealed record AdjustSettings
{
    /// <summary>Whether to adjust the whole drive's knots.</summary>
    [Description("Whether to adjust the whole drive's knots.")]
    public bool Enabled { get; init; } = true;

    /// <summary>Whether to estimate the errors of the lidars' beams.</summary>
    [Description("Whether to estimate the errors of the lidars' beams.")]
    public bool Calibrate { get; init; } = true;

    /// <summary>The run.json of an earlier run, whose corrections of the lidars this run starts with; unset for none.</summary>
    [Description("The run.json of an earlier run, whose corrections of the lidars this run starts with; unset for none.")]
    public string? Calibration { get; init; }

    /// <summary>Samples kept of each sweep.</summary>
    [Description("Samples kept of each sweep."), Range(50, 20_000)]
    public int Samples { get; init; } = AdjustmentInput.UsualSamplesPerSweep;
}
