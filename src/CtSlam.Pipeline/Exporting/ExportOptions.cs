namespace CtSlam.Pipeline.Exporting;

/// <summary>What is exported, beyond what the file's extension says.</summary>
public sealed record ExportOptions
{
    /// <summary>For poses, "tum", "csv" or "kitti", whatever the extension. For tiles, a cloud's extension.</summary>
    public string? Format { get; init; }

    /// <summary>Poses at this rate, instead of one a sweep.</summary>
    public double? RateHertz { get; init; }

    /// <summary>Poses at these times: a file with one a line, or seconds with commas between them.</summary>
    public string? At { get; init; }

    /// <summary>Unset, a georeferenced run goes to UTM in LAS, .tum and .csv, and all else stays in the run's frame.</summary>
    public ExportFrame? Frame { get; init; }

    /// <summary>A projected system: "EPSG:N", "EPSG:N+M" with a vertical one, well-known text, or a file of it.</summary>
    public string? Crs { get; init; }

    /// <summary>What heights are above: a GTX or GeoTIFF file, or the geoid's height over the ellipsoid in metres.</summary>
    public string? Geoid { get; init; }

    /// <summary>Writes the map as a folder of square tiles with this edge, a whole number.</summary>
    public double? TileMetres { get; init; }

    /// <summary>In LAS, gives the movers of a map that has kept them class 64, and all other points class 1.</summary>
    public bool Classify { get; init; }
}

/// <summary>The coordinates of an exported file.</summary>
public enum ExportFrame
{
    /// <summary>The run's own world frame.</summary>
    Local,

    /// <summary>The UTM zone of a georeferenced run's origin.</summary>
    Utm,
}
