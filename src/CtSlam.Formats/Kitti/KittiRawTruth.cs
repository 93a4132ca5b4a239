using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Formats.Kitti;

/// <summary>The lidar's poses in a raw drive, by its navigation unit. They are for scoring: no recording offers them.</summary>
internal static class KittiRawTruth
{
    /// <summary>The oxts folder, given that or its drive's; null for any other path.</summary>
    public static string? FindOxts(string path) => Directory.Exists(path)
        ? ((string[])[Path.Combine(path, "oxts"), path])
            .FirstOrDefault(folder => InputFiles.NameOf(folder) == "oxts" && Directory.Exists(Path.Combine(folder, "data")))
        : null;

    /// <summary>At the unit's own stamps, in a frame of east, north and up that starts at its first position.</summary>
    public static PoseTable Read(string oxtsFolder, RunContext context)
    {
        string drive = InputFiles.Parent(oxtsFolder);
        Pose imuFromLidar = KittiRawDrive.FindImuFromLidar(drive) ?? throw new InputException(
            drive, null, $"neither it nor the folder above has {KittiRawDrive.CalibrationName}, which places the lidar",
            "Unpack the day's calibration beside the drive.");
        List<Oxts.Solution> solutions = [.. new Oxts(oxtsFolder, context).ReadSolutions().OrderBy(solution => solution.Time)];
        if (solutions.Count == 0)
            throw new InputException(oxtsFolder, null, "it holds no usable sample", "Unpack the drive's download again.");

        GeodeticPoint origin = solutions[0].Place;
        StampedPose OfLidar(Oxts.Solution solution)
        {
            Pose worldFromImu = new(solution.LocalFromImu, Mercator(solution.Place, origin) - Mercator(origin, origin));
            return new(solution.Time, worldFromImu * imuFromLidar);
        }
        return new()
        {
            Path = oxtsFolder,
            Poses = solutions.ConvertAll(OfLidar),
            Frames = [.. Enumerable.Range(0, solutions.Count)],
            HasTimes = true,
            NamesFrames = false,
            Rows = solutions.Count,
            LastLine = solutions.Count,
        };
    }

    /// <summary>KITTI's own projection, on a sphere, so that scores compare with published ones.</summary>
    private static Vec3 Mercator(GeodeticPoint place, GeodeticPoint origin)
    {
        double radiusMetres = GeodeticPoint.EquatorRadiusMetres * Math.Cos(double.DegreesToRadians(origin.LatitudeDegrees));
        return new(
            radiusMetres * double.DegreesToRadians(place.LongitudeDegrees),
            radiusMetres * Math.Asinh(Math.Tan(double.DegreesToRadians(place.LatitudeDegrees))),
            place.HeightMetres);
    }
}
