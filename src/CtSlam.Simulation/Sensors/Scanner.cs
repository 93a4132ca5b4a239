namespace CtSlam.Simulation.Sensors;

/// <summary>How a lidar steers its column of beams.</summary>
internal enum Scanner
{
    /// <summary>One turn a sweep, clockwise seen from above, starting behind.</summary>
    Spinning,

    /// <summary>Petals through the x axis that fill a cone of 70 degrees and never repeat, as from a Livox Avia.</summary>
    Rosette,

    /// <summary>Fast turns that nod between -7 and 52 degrees and never repeat, as from a Livox Mid-360.</summary>
    Dome,
}
