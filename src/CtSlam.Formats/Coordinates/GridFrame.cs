using CtSlam.Geodesy;
using CtSlam.Geometry;

namespace CtSlam.Formats.Coordinates;

/// <summary>
/// Between a run's east-north-up frame and a coordinate system. That is no rigid motion: the grid is scaled and turned, and the
/// Earth is round.
/// </summary>
internal sealed class GridFrame(GeodeticPoint origin, CoordinateSystem system)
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
