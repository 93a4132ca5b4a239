using System.ComponentModel;

namespace CtSlam.Pipeline.Settings;

/// <summary>What the user knows of a drive's loops.</summary>
public sealed record LoopSettings
{
    /// <summary>A table of from_time,to_time,action, the action being force or forbid; unset for none.</summary>
    [Description("A table of from_time,to_time,action, the action being force or forbid; unset for none.")]
    public string? Table { get; init; }
}
