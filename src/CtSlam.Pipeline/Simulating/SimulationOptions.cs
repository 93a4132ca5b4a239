namespace CtSlam.Pipeline.Simulating;

/// <summary>How a scene is recorded. Whatever is left unset is the scene's own.</summary>
public sealed record SimulationOptions
{
    /// <summary>Picks scenery, sway and noise.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>How many sweeps to write.</summary>
    public int? Sweeps { get; init; }

    /// <summary>The lidar's beams.</summary>
    public int? Beams { get; init; }

    /// <summary>Its firings in a sweep.</summary>
    public int? Columns { get; init; }

    /// <summary>Whether to write the scene's IMU.</summary>
    public bool Imu { get; init; } = true;

    /// <summary>Whether an earlier simulation may be overwritten. A real recording never is.</summary>
    public bool Force { get; init; }
}
