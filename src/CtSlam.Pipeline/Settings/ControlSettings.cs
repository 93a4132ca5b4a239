using System.ComponentModel;

namespace CtSlam.Pipeline.Settings;

/// <summary>Surveyed points, and the coordinates of the job.</summary>
public sealed record ControlSettings
{
    /// <summary>A table of name,easting,northing,height,sigma,role and either time or x,y,z; unset for none.</summary>
    [Description("A table of name,easting,northing,height,sigma,role and either time or x,y,z; unset for none.")]
    public string? Table { get; init; }

    /// <summary>The system of the control and of the exports, such as EPSG:25832; unset for a site grid.</summary>
    [Description("The system of the control and of the exports, such as EPSG:25832; unset for a site grid.")]
    public string? Crs { get; init; }

    /// <summary>The geoid that its heights are above: a GTX or GeoTIFF file, or its height in metres.</summary>
    [Description("The geoid that its heights are above: a GTX or GeoTIFF file, or its height in metres.")]
    public string? Geoid { get; init; }
}
