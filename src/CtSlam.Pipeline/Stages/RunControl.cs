using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;
using CtSlam.Solving;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Pipeline.Stages;

/// <summary>
/// Lays a run on its control points, and measures it at its check points. Points in a projected system are first put back on
/// the Earth, since its grid is neither true to scale nor flat. A site grid is taken to be both.
/// </summary>
internal sealed class RunControl
{
    private const string Control = "control", Check = "check";
    private const double FarthestPickMetres = 500;

    private readonly RunState run;
    private readonly RunContext context;
    private readonly List<Mark> marks;
    private readonly HashSet<Mark> blunders = [];

    /// <summary>Reads the points, and refuses what cannot work.</summary>
    public RunControl(RunState run, RunContext context)
    {
        (this.run, this.context) = (run, context);
        bool hasFixes = run.Settings.Gnss.Source is not null;
        System = Settings.Crs is string crs ? CoordinateSystem.Parse(crs, Settings.Geoid) : null;
        if (System is null && Settings.Geoid is not null)
            throw new InputException("--geoid", null, "there is no coordinate system for it", "Give one with --crs.");
        if (System is not null && Settings.Table is null && !hasFixes)
            throw new InputException("--crs", null, "nothing places the run in it", "Give --control or --gnss.");
        if (System is null && Settings.Table is not null && hasFixes)
            throw new InputException(Name, null, "a site grid cannot be joined with GNSS", "Give --crs, or leave out --gnss.");
        marks = Settings.Table is null ? [] : [.. ControlTable.Read(Name).Select(MarkOf)];
        int count = marks.Count(mark => !mark.Point.IsCheck);
        if (Settings.Table is not null && !hasFixes && count < Georeferencing.FewestFixes)
        {
            throw new InputException(
                Name, null, $"it has {count} control points, and at least {Georeferencing.FewestFixes} are needed",
                "Add some, or give --gnss too.");
        }
    }

    /// <summary>Null for a site grid.</summary>
    public CoordinateSystem? System { get; }

    /// <summary>When the drive meets a control point.</summary>
    public IReadOnlyList<Timestamp> MetTimes { get; private set; } = [];

    private ControlSettings Settings => run.Settings.Control;

    private string Name => Settings.Table!;

    /// <summary>Places a run that has no fixes. Null if there is no control, or too little within the drive.</summary>
    public Trajectory? Place(GlobalAlignment batch, RunAdjustment adjustment)
    {
        if (marks.Count == 0)
            return null;
        Vec3[] control = [.. marks.Where(mark => !mark.Point.IsCheck).Select(mark => mark.Place)];
        double Along(int axis) => Median.Of(control.Select(place => place[axis]));
        Pose outerFromLocal = FrameAt(new(Along(0), Along(1), Along(2)));
        if (Fit(batch, outerFromLocal) is not GnssFit fit)
        {
            context.Distrust(
                $"{Name}: the run is not placed, since under {Georeferencing.FewestFixes} control points are in it.");
            return null;
        }
        Trajectory placed = fit.Consistent ? adjustment.Finish(batch) : batch.Result();
        Vec3 origin = outerFromLocal * placed.PoseAt(run.Odometry.SweepTimes[0]).Translation;
        if (System is not null)
        {
            (double latitude, double longitude, double height) = GeodeticPoint.Of(origin);
            run.Summary.Gnss = new(
                latitude, longitude, height, 0, 0, 0, Math.Round(double.RadiansToDegrees(fit.HeadingSigmaRadians), 4));
        }
        (run.FixTimes, run.Summary.Anchors) = (MetTimes, fit.Consistent ? AnchorSummary.Of(batch.Fixes) : []);
        Enter(placed, outerFromLocal, origin);
        return placed.Transformed(FrameAt(origin).Inverse() * outerFromLocal);
    }

    /// <summary>Bends the drive to the control points.</summary>
    /// <param name="batch">The drive.</param>
    /// <param name="outerFromLocal">The batch's frame on the Earth, or on the site grid.</param>
    public GnssFit? Fit(GlobalAlignment batch, Pose outerFromLocal)
    {
        foreach (Mark mark in marks.Where(mark => !run.Trajectory.Covers(mark.Time)))
        {
            context.Warn($"{Name}: {mark.Point.Name} is left out, since its time of {mark.Time} s is not within the drive, "
                + $"from {run.Trajectory.Start} s to {run.Trajectory.End} s.");
        }
        Mark[] control =
            [.. marks.Where(mark => !mark.Point.IsCheck && run.Trajectory.Covers(mark.Time)).OrderBy(mark => mark.Time)];
        PositionFix[] fixes = [.. control.Select(mark =>
            new PositionFix(mark.Time, outerFromLocal.Inverse() * mark.Place, mark.Point.SigmaMetres)
            { MarkInBody = mark.InBody })];
        if (batch.Georeference(fixes, Vec3.Zero, 0) is not GnssFit fit)
            return null;
        blunders.UnionWith(control.Where((_, i) => !fit.Misses[i].Used));
        if (fit.Doubt is string doubt)
        {
            context.Distrust($"{Name}: {doubt.Replace("fixes", "control points", StringComparison.Ordinal)}. "
                + "Check their times, their system and units, and which column is the easting.");
        }
        MetTimes = fit.Consistent ? [.. control.Except(blunders).Select(mark => mark.Time)] : [];
        return fit;
    }

    /// <summary>Enters the coordinates of the job and the points' residuals in the run.</summary>
    public void Enter(Trajectory trajectory, Pose outerFromLocal, Vec3 origin)
    {
        if (Settings.Table is null && System is null)
            return;
        run.Summary.Grid = new(
            System?.Definition, File.Exists(Settings.Geoid) ? Path.GetFullPath(Settings.Geoid) : Settings.Geoid,
            System is null ? origin : null);
        if (marks.Count == 0)
            return;
        List<ControlSummary> points = marks.ConvertAll(mark => new ControlSummary(
            mark.Point.Name, mark.Point.IsCheck ? Check : Control,
            trajectory.Covers(mark.Time) ? Residual(outerFromLocal * trajectory.PoseAt(mark.Time) * mark.InBody, mark) : null,
            blunders.Contains(mark) || !trajectory.Covers(mark.Time), mark.Time, mark.InBody, mark.Point.Picked));
        run.Summary.Control = points;
        run.Summary.ControlFit = new(ResidualSummary.Of(points, Control), ResidualSummary.Of(points, Check));
        foreach (ControlSummary point in points.Where(point => point is { Rejected: true, ResidualM: not null }))
        {
            context.Warn(Invariant(
                $"{Name}: {point.Name} is taken for a blunder and left out: it is {point.ResidualM!.Value.Length:F2} m off."));
        }
        foreach (string role in (string[])[Control, Check])
        {
            if (ResidualSummary.Of(points, role) is ResidualSummary met)
            {
                context.Note($"{Name}: the RMSE at {met.Points} {role} points is "
                    + Invariant($"{met.HorizontalRmseM:F3} m across and {met.VerticalRmseM:F3} m in height; ")
                    + Invariant($"at 95 %, {met.Horizontal95M:F3} m and {met.Vertical95M:F3} m."));
            }
        }
    }

    private Pose FrameAt(Vec3 place) => System is null ? new(Rotation.Identity, place) : GeodeticPoint.Of(place).EarthFromLocal();

    /// <summary>Along the grid's axes, in metres whatever its units.</summary>
    private Vec3 Residual(Vec3 place, Mark mark)
    {
        Vec3 miss = (System?.Project(GeodeticPoint.Of(place)) ?? place) - mark.Point.Coordinates;
        (double across, double up) = (System?.MetresPerUnit ?? 1, System?.MetresPerHeightUnit ?? 1);
        return new(Math.Round(across * miss.X, 4), Math.Round(across * miss.Y, 4), Math.Round(up * miss.Z, 4));
    }

    private Mark MarkOf(ControlRow point)
    {
        GeodeticPoint? onEarth = System?.Unproject(point.Coordinates);
        if (onEarth is GeodeticPoint at && !System!.IsMeantFor(at))
            throw point.Row.Error(
                $"{point.Name} lies outside the area of {System}", "Check --crs, and which column is the easting.");
        (Timestamp time, Vec3 inBody) = point.Picked is Vec3 picked ? SeenFrom(point, picked) : (point.Time!.Value, Vec3.Zero);
        return new(point, time, inBody, onEarth?.InEarth() ?? point.Coordinates);
    }

    /// <summary>A picked point moves with the nearest pose.</summary>
    private (Timestamp Time, Vec3 InBody) SeenFrom(ControlRow point, Vec3 picked)
    {
        SourceRun source = run.From
            ?? throw point.Row.Error(
                $"{point.Name} was picked in a map, but no run is named", "Give that map's run with --from.");
        // That run took the same pick from an earlier map, and has moved since.
        if (source.Summary.Control.FirstOrDefault(earlier => earlier.Picked == picked) is ControlSummary known)
            return (known.Time, known.InLidarM);
        Timestamp time = source.Folder.ReadSweepTimes(source.Trajectory)
            .MinBy(time => (source.Trajectory.PoseAt(time).Translation - picked).LengthSquared);
        Vec3 inBody = source.Trajectory.PoseAt(time).Inverse() * picked;
        return inBody.Length < FarthestPickMetres ? (time, inBody) : throw point.Row.Error(
            $"{point.Name} lies far from the drive", $"Pick it in the map.ply of {source.Folder.Path}, with no shift.");
    }

    /// <summary>Its place is Earth-centred, or on the site grid.</summary>
    private sealed record Mark(ControlRow Point, Timestamp Time, Vec3 InBody, Vec3 Place);
}
