using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Gnss;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Pipeline.Stages;

/// <summary>
/// Lays a run on its GNSS fixes. Its world then has the axes east, north and up, and its origin at the first pose.
/// </summary>
internal sealed class RunGnss(RunState run, string source, RunControl control, RunContext context)
{
    private const double WorstHeadingDegrees = 3, LongestDriveSeconds = 86_400, LongestSweepSeconds = 0.2;
    private const string ClockRemedy =
        "Put the fixes on the lidar's clock, or give the difference with --set gnss.time_offset_seconds=S.";

    private GnssSettings Settings => run.Settings.Gnss;

    /// <summary>Refuses, before any work, fixes that cannot be read or that are plainly on another clock.</summary>
    public void Check()
    {
        List<GnssFix> fixes = ReadFixes();
        if (control.System is CoordinateSystem system)
        {
            GnssFix middle = fixes[fixes.Count / 2];
            system.CheckFromWgs84(new(middle.LatitudeDegrees, middle.LongitudeDegrees, 0), context);
        }
        using Sweep first = run.Recording.ReadSweeps().First();
        bool Meets(double offset, double seconds) =>
            fixes[^1].Time + offset >= first.Start && fixes[0].Time + offset <= first.Start + seconds;
        double likelySeconds = run.Recording.Lidars[0].ExpectedSweeps * LongestSweepSeconds;
        if (!Meets(0, LongestDriveSeconds)
            && !FixScreening.UsualOffsetsSeconds(LeapSeconds(first.Start)).Any(offset => Meets(offset, likelySeconds)))
        {
            throw new InputException(
                source, null,
                $"its fixes run from {fixes[0].Time} s to {fixes[^1].Time} s, and the lidar starts at {first.Start} s",
                ClockRemedy);
        }
    }

    /// <summary>The batch's result, georeferenced if enough fixes fall within the drive, and adjusted.</summary>
    public Trajectory Place(GlobalAlignment batch, RunAdjustment adjustment)
    {
        FixScreening screening = new(source, batch.Result(), batch.Up, AntennaInBody(), context);
        List<GnssFix> all = ReadFixes(), fixes = screening.Mend(all, LeapSeconds(run.Trajectory.Start));
        // A fix with no altitude needs one only to find its place on the ground plan.
        double[] altitudes = [.. fixes.Select(fix => fix.AltitudeMetres).Where(double.IsFinite).Order()];
        double usual = altitudes.ElementAtOrDefault(altitudes.Length / 2);
        Vec3[] inEarth = [.. fixes.Select(fix => new GeodeticPoint(
            fix.LatitudeDegrees, fix.LongitudeDegrees, double.IsNaN(fix.AltitudeMetres) ? usual : fix.AltitudeMetres).InEarth())];
        Pose earthFromLocal = fixes.Count == 0 ? Pose.Identity : GeodeticPoint.Of(Middle(inEarth)).EarthFromLocal();
        PositionFix[] local = [.. fixes.Zip(inEarth, (fix, point) =>
            new PositionFix(fix.Time, earthFromLocal.Inverse() * point, fix.SigmaMetres, !double.IsNaN(fix.AltitudeMetres))
            { SigmaShape = fix.SigmaShape })];
        (Vec3 antenna, double offsetSeconds) = Calibrate(local, batch);
        local = Array.ConvertAll(local, fix => fix with { Time = fix.Time + offsetSeconds });
        if (batch.Georeference(local, antenna, Settings.SigmaMetres) is not GnssFit fit)
        {
            context.Distrust($"{source}: the run is not georeferenced, since only {fixes.Count} of the usable fixes, "
                + $"from {all[0].Time} s to {all[^1].Time} s, fall within the drive, "
                + $"from {run.Trajectory.Start} s to {run.Trajectory.End} s. {ClockRemedy}");
            return adjustment.Finish(batch);
        }

        bool isMet = control.Fit(batch, earthFromLocal)?.Consistent != false && fit.Consistent;
        run.Summary.Anchors = isMet ? AnchorSummary.Of(batch.Fixes) : [];
        Trajectory placed = isMet ? adjustment.Finish(batch) : batch.Result();
        bool IsMet(PositionFix fix) => placed.Covers(fix.Time)
            && ((placed.PoseAt(fix.Time) * antenna - fix.Position) with { Z = 0 }).Length < 4 * fix.SigmaMetres;
        run.FixTimes = fit.Consistent ? [.. local.Where(IsMet).Select(fix => fix.Time).Concat(control.MetTimes).Order()] : [];
        GeodeticPoint origin = GeodeticPoint.Of(earthFromLocal * placed.PoseAt(run.Odometry.SweepTimes[0]).Translation);
        run.Summary.Gnss = new(
            origin.LatitudeDegrees, origin.LongitudeDegrees, origin.HeightMetres, fit.Used, fit.Rejected,
            Math.Round(fit.ResidualMetres, 4), Math.Round(double.RadiansToDegrees(fit.HeadingSigmaRadians), 4))
        { AntennaM = antenna, TimeOffsetS = Settings.TimeOffsetSeconds + offsetSeconds };
        if (altitudes.Length == 0)
            context.Warn($"{source}: no fix has an altitude, so heights count from the middle of the drive.");
        Judge(fit, fit.Consistent ? null : screening.BetterOffsetSeconds(fixes));
        control.Enter(placed, earthFromLocal, origin.InEarth());
        return placed.Transformed(origin.EarthFromLocal().Inverse() * earthFromLocal);
    }

    /// <summary>The middle of the drive, where its vertical is least off at both ends, whatever jumps there are.</summary>
    private static Vec3 Middle(Vec3[] points)
    {
        double Along(int axis) => Median.Of(points.Select(point => point[axis]));
        return new(Along(0), Along(1), Along(2));
    }

    private List<GnssFix> ReadFixes() =>
        GnssFixes.Read(source, run.Files, context, control.System)
            .ConvertAll(fix => fix with
            {
                Time = fix.Time + Settings.TimeOffsetSeconds,
                SigmaMetres = fix.SigmaMetres ?? Settings.SigmaMetres,
            });

    private static int LeapSeconds(Timestamp time) => GpsTime.LeapSecondsAt(time.Seconds);

    private (Vec3 AntennaInBody, double OffsetSeconds) Calibrate(PositionFix[] fixes, GlobalAlignment batch)
    {
        Vec3 given = AntennaInBody();
        if (!Settings.Calibrate)
            return (given, 0);
        double?[] set = [Settings.AntennaXMetres, Settings.AntennaYMetres, Settings.AntennaZMetres];
        IEnumerable<int> unknown = RecordedAntenna() is null ? Enumerable.Range(0, 3).Where(axis => set[axis] is null) : [];
        (Vec3 antenna, double seconds) = AntennaFit.Find(fixes, batch.Result(), batch.Up, given, unknown);
        if (antenna != given)
            context.Note(Invariant($"{source}: the antenna is found at {antenna.X:F2}, {antenna.Y:F2}, {antenna.Z:F2} m."));
        if (seconds != 0)
            context.Note(Invariant($"{source}: the drive shows that {seconds:F3} s are to be added to the fixes' stamps."));
        return (antenna, seconds);
    }

    private Vec3 AntennaInBody()
    {
        Vec3 own = RecordedAntenna() ?? Vec3.Zero;
        return new(Settings.AntennaXMetres ?? own.X, Settings.AntennaYMetres ?? own.Y, Settings.AntennaZMetres ?? own.Z);
    }

    /// <summary>A navigation unit that is both the IMU and the receiver, as KITTI's is, reports its own position.</summary>
    private Vec3? RecordedAntenna()
    {
        string receiver = GnssFixes.ReceiverNamed(source);
        Pose? unitFromBody = run.Files?.Source.Imus.FirstOrDefault(imu => imu.Name == receiver)?.ImuFromBody;
        Vec3? stated = run.Files?.Source.Gnss
            .FirstOrDefault(gnss => gnss.Name.TrimStart('/') == receiver.TrimStart('/'))?.AntennaInBody;
        return stated ?? unitFromBody?.Inverse().Translation;
    }

    private void Judge(GnssFit fit, double? betterOffsetSeconds)
    {
        double headingDegrees = double.RadiansToDegrees(fit.HeadingSigmaRadians);
        if (fit.Rejected > 0 && fit.Consistent)
        {
            context.Warn(
                $"{source}: {fit.Rejected} of {fit.Used + fit.Rejected} fixes jump away from the drive, and are left out.");
        }
        if (!fit.Consistent)
        {
            context.Distrust($"{source}: {fit.Doubt}, so the run's place on Earth cannot be trusted. "
                + (betterOffsetSeconds is double offset
                    ? Invariant($"Their clock is off: they fit with {offset:F2} s more in gnss.time_offset_seconds.")
                    : "Check their clock, their units and sigma, and the antenna's position."));
        }
        else if (headingDegrees > WorstHeadingDegrees)
        {
            context.Warn($"{source}: the drive is too short for these fixes to show north: "
                + $"its heading is uncertain by {headingDegrees:F0} degrees.");
        }
    }
}
