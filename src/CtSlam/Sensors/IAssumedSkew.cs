namespace CtSlam.Sensors;

/// <summary>How scans without point times are skewed, against what their azimuths suggest.</summary>
internal enum Skew
{
    AsAssumed,

    /// <summary>They are already motion-compensated, or were taken at one instant.</summary>
    None,

    /// <summary>The lidar spins the other way.</summary>
    Reversed,
}

/// <summary>A reader's open question: it has timed points by azimuth, and only motion can show whether that is right.</summary>
internal interface IAssumedSkew
{
    /// <summary>About how many sweeps of the whole drive can be tried.</summary>
    int Sweeps { get; }

    /// <summary>Streams so many sweeps from such a number on, timed as assumed.</summary>
    IEnumerable<Sweep> Read(int first, int count);

    /// <summary>Makes later passes follow a verdict, null if the motion shows nothing. It is asked for only once.</summary>
    void Settle(Func<Skew?> judge);
}
