using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>Lays the sweeps along a curve through the lidar's given poses, and records how they fit each other there.</summary>
internal sealed class PoseFollower(IRecording recording, GivenPoses given, OdometrySettings settings, RunContext context)
{
    private readonly TrackingLog log = new();
    private readonly CrossChecker checker = new();
    private readonly Trajectory curve = PoseCurve.Through(given, settings);
    private LocalMap? map;

    /// <summary>Null if a sweep lies in a gap of the poses. Those before and after all poses are left out.</summary>
    public OdometryResult? Run(Action<MarginalisedSweep>? observer)
    {
        (Timestamp? start, Timestamp? end, int outside, double done) = (null, null, 0, 0);
        void Silenced(Timestamp later) => log.Add(SweepFeed.Silence(end ?? later, later));
        foreach (PatchedSweep next in SweepFeed.Read(recording, settings.Features, context, Silenced))
        {
            using PatchedSweep sweep = next;
            context.Progress(Math.Min(1, ++done / recording.Lidars.Sum(lidar => lidar.ExpectedSweeps)));
            if (!given.Spans(sweep.Middle))
            {
                outside += sweep.Lidar == 0 ? 1 : 0;
                continue;
            }
            if (sweep.Lidar == 0 && !given.HasPoseNear(sweep.Middle))
                return null;
            (start, end) = (start < sweep.Start ? start : sweep.Start, sweep.End);
            MarginalisedSweep placed = Add(sweep);
            observer?.Invoke(placed);
        }
        checker.Forget();
        if (log.Fits.Count == 0)
        {
            throw new InputException(
                given.Name, null, $"no sweep lies among its poses, from {given.Start} s to {given.End} s",
                "Put them on the lidar's clock, or give the difference with --set initial.time_offset_seconds=S.");
        }
        if (outside > 0)
            context.Warn($"{given.Name}: {outside} of the sweeps lie before its first pose or after its last, and are left out.");
        return new()
        {
            Trajectory = PoseCurve.Over(curve, start!.Value, end!.Value),
            SweepTimes = [.. log.Fits.Select(fit => fit.Time)],
            BodyFromLidar = [.. recording.Lidars.Select(lidar => lidar.BodyFromLidar)],
            WeakSpans = checker.WithRefuted(log.Spans().Select(OfGivenPoses)),
            CrossChecks = checker.Checks,
            Fits = [.. log.Fits.Select(WithSigma)],
            Interrupted = context.Cancellation.IsCancellationRequested,
        };
    }

    /// <summary>A sweep's features, with their distances from the map.</summary>
    public static Feature[] Matched(PatchedSweep sweep, PatchDeskewer deskewer, SurfaceMap map, int wanted)
    {
        Feature[] features = FeatureSelector.Select(sweep, deskewer, map, wanted, kernelScaleMetres: 0);
        foreach (ref Feature feature in features.AsSpan())
            feature.ResidualMetres = feature.Plane.DistanceTo(deskewer.Place(sweep.Patches[feature.Patch]).Centroid);
        return features;
    }

    private static WeakSpan OfGivenPoses(WeakSpan span) => span.Cause == TrackingLog.LostCause
        ? span with { Cause = "the sweeps do not fit each other along the given poses" }
        : span;

    /// <summary>Nothing was solved, so a pose is known against its surroundings only as well as its sweep lies on them.</summary>
    private static SweepFit WithSigma(SweepFit fit)
    {
        const double TypicalRangeMetres = 10, UnknownMetres = 1;
        Vec3 metres = (double.IsNaN(fit.ResidualMetres) ? UnknownMetres : fit.ResidualMetres) * new Vec3(1, 1, 1);
        return fit with { Sigma = new(1 / TypicalRangeMetres * metres, metres) };
    }

    private MarginalisedSweep Add(PatchedSweep sweep)
    {
        Pose bodyFromLidar = recording.Lidars[sweep.Lidar].BodyFromLidar;
        Pose WorldFromBody(Timestamp time) => curve.Covers(time) ? curve.PoseAt(time) : Prediction.Following(curve)(time).Pose;
        Pose WorldFromLidar(Timestamp time) => WorldFromBody(time) * bodyFromLidar;
        map ??= new(new Start(sweep.Start, time => new(WorldFromLidar(time), default), sweep.End, [sweep]));

        PatchDeskewer deskewer = new(sweep, WorldFromLidar);
        TrackedSweep tracked = new(sweep)
        {
            Features = map.WithoutMovers(Matched(sweep, deskewer, map.Surfaces, settings.Features), sweep, deskewer),
        };
        double shareInFreeSpace = map.Add(sweep, WorldFromBody(sweep.Middle).Translation, deskewer);
        tracked.Witness = sweep.Lidar == 0 ? map.AddFreeSpace(sweep, WorldFromLidar) : null;
        log.Add(tracked, shareInFreeSpace, coasting: null, imuBias: default);
        MarginalisedSweep placed = new(sweep, WorldFromBody, WorldFromLidar, log.Piece);
        checker.Add(new(tracked, shareInFreeSpace, null, default, placed));
        return placed;
    }
}
