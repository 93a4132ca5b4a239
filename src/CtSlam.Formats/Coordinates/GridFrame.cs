using CtSlam.Geodesy;
using CtSlam.Geometry;

namespace CtSlam.Formats.Coordinates;

/// <summary>The coordinates that a run is exported in.</summary>
internal interface IExportFrame
{
    /// <summary>Null for a site grid.</summary>
    CoordinateSystem? System { get; }

    /// <summary>What a file says of its coordinates, a line each.</summary>
    string[] Statement { get; }

    Vec3 Project(Vec3 pointInWorld);

    Pose Project(Pose worldFromBody);
}

/// <summary>A flat grid in metres, with the run's axes.</summary>
internal sealed class SiteFrame(Vec3 origin) : IExportFrame
{
    public CoordinateSystem? System => null;

    public string[] Statement => ["site grid of the control points"];

    public Vec3 Project(Vec3 pointInWorld) => origin + pointInWorld;

    public Pose Project(Pose worldFromBody) => new(worldFromBody.Rotation, origin + worldFromBody.Translation);
}

/// <summary>
/// Between a run's east-north-up frame and a coordinate system. That is no rigid motion: the grid is scaled and turned, and the
/// Earth is round.
/// </summary>
internal sealed class GridFrame(GeodeticPoint origin, CoordinateSystem system) : IExportFrame
{
    private readonly Pose earthFromWorld = origin.EarthFromLocal();

    public CoordinateSystem System => system;

    /// <summary>What a file says of its coordinates, a line each. On WGS 84 with its own heights, the name says it all.</summary>
    public string[] Statement => system.DatumRemark is string remark ? [$"crs {system}", $"heights {system.Heights}", remark]
        : system.HasVerticalPart ? [$"crs {system}", $"heights {system.Heights}"]
        : [$"crs {system}"];

    public Vec3 Project(Vec3 pointInWorld) => system.Project(GeodeticPoint.Of(earthFromWorld * pointInWorld));

    public Vec3 Unproject(Vec3 coordinates) => earthFromWorld.Inverse() * system.Unproject(coordinates).InEarth();

    /// <summary>The position in the grid, and the orientation against grid east, grid north and the vertical there.</summary>
    public Pose Project(Pose worldFromBody)
    {
        const double StepDegrees = 1e-5;
        Pose earthFromBody = earthFromWorld * worldFromBody;
        GeodeticPoint place = GeodeticPoint.Of(earthFromBody.Translation);
        Vec3 north = system.Project(place with { LatitudeDegrees = place.LatitudeDegrees + StepDegrees })
            - system.Project(place with { LatitudeDegrees = place.LatitudeDegrees - StepDegrees });
        Rotation gridFromLocal = Rotation.Exp(new(0, 0, Math.Atan2(-north.X, north.Y)));
        return new(gridFromLocal * place.EarthFromLocal().Rotation.Inverse() * earthFromBody.Rotation, system.Project(place));
    }
}
