using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using CtSlam.Execution;

namespace CtSlam.Mapping;

/// <summary>What goes into the map.</summary>
public sealed record MapSettings
{
    /// <summary>The edge of a voxel, whose returns are averaged into one point; 0 keeps every return with its time.</summary>
    [Description("The edge of a voxel, whose returns are averaged into one point; 0 keeps every return with its time.")]
    [Range(0, 5.0)]
    public double ResolutionMetres { get; init; } = 0.1;

    /// <summary>Returns nearer than this are left out.</summary>
    [Description("Returns nearer than this are left out."), Range(0, 1000.0)]
    public double MinRangeMetres { get; init; }

    /// <summary>Returns farther than this are left out.</summary>
    [Description("Returns farther than this are left out."), Range(0.1, 1000)]
    public double MaxRangeMetres { get; init; } = 100;

    /// <summary>Maps only this box of the world frame: "xmin,ymin,zmin,xmax,ymax,zmax" in metres. Unset for everything.</summary>
    [Description("Maps only this box of the world frame: \"xmin,ymin,zmin,xmax,ymax,zmax\" in metres. Unset for everything.")]
    public string? Region { get; init; }

    /// <summary>Whether to keep what rays passed through at another time: traffic, people and the rig itself.</summary>
    [Description("Whether to keep what rays passed through at another time: traffic, people and the rig itself.")]
    public bool KeepMovers { get; init; }

    /// <summary>Whether to map the sweeps of spans that the verdict does not trust.</summary>
    [Description("Whether to map the sweeps of spans that the verdict does not trust.")]
    public bool KeepUntrusted { get; init; }

    internal TileGrid Grid => new(ResolutionMetres);

    /// <summary>Refuses what the settings' ranges let through.</summary>
    internal void Check()
    {
        MapRegion.Parse(Region);
        if (ResolutionMetres is > 0 and < TileGrid.FinestMetres)
        {
            throw new InputException(
                "map.resolution_metres", null, $"it is finer than {TileGrid.FinestMetres} m", "Give 0 to keep every return.");
        }
        if (MinRangeMetres >= MaxRangeMetres)
        {
            throw new InputException(
                "map.min_range_metres", null, "it is not below map.max_range_metres", "Change one of the two.");
        }
    }
}
