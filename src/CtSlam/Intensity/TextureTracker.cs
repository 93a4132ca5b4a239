using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Intensity;

/// <summary>
/// Measures travel along a direction that the geometry leaves free, by following the surfaces' texture. One for each lidar.
/// </summary>
internal sealed class TextureTracker(IKeypointDetector? detector = null)
{
    /// <summary>How long before a sweep the earlier observation of a match may lie.</summary>
    public const double LongestTrackSeconds = 3;

    private const int MostTracks = 64, EnoughTracks = 48, FewestMatches = 4, MostAttempts = 96;
    private const double LongestPauseSeconds = 0.5, LeastCorrelation = 0.8;
    private readonly IKeypointDetector detector = detector ?? new CornerDetector();
    private readonly List<TemplateTrack> tracks = [];

    /// <summary>
    /// Takes the next sweep. Gives nothing for the first one, after a pause, or where the texture does not tell.
    /// </summary>
    /// <param name="sweep">Not kept beyond the call.</param>
    /// <param name="worldFromLidar">
    /// The current estimate. It must be good across the weak direction; along it, its speed may be wrong.
    /// </param>
    /// <param name="weakInWorld">A unit vector, of either sign.</param>
    public IReadOnlyList<TextureMatch> Track(Sweep sweep, Func<Timestamp, Pose> worldFromLidar, Vec3 weakInWorld)
    {
        tracks.RemoveAll(track =>
            sweep.Start - track.First.Time > LongestTrackSeconds || sweep.Start - track.Last.Time > LongestPauseSeconds);
        if (!sweep.Intensity.ContainsAnyExcept(0))
            return [];
        using SweepImage image = new(sweep);
        TemplateSampler sampler = new(image, worldFromLidar);
        tracks.ForEach(track => track.Place(worldFromLidar));
        List<Found> found = Follow(sampler, weakInWorld, SpeedAlong(weakInWorld, sweep.Middle, worldFromLidar));

        tracks.Clear();
        foreach (Found one in found)
        {
            one.Track.MoveTo(one.Grid, one.Time, worldFromLidar(one.Time));
            tracks.Add(one.Track);
        }
        if (tracks.Count < EnoughTracks)
            StartTracks(image, sampler, worldFromLidar, weakInWorld);
        return found.ConvertAll(one => new TextureMatch(one.Track.First, one.Track.Last, one.SigmaMetres));
    }

    private double SpeedAlong(Vec3 direction, Timestamp now, Func<Timestamp, Pose> worldFromLidar)
    {
        Timestamp before = tracks.Count > 0 ? tracks[0].Last.Time : now;
        Vec3 moved = worldFromLidar(now).Translation - worldFromLidar(before).Translation;
        return now > before ? direction.Dot(moved) / (now - before) : 0;
    }

    private List<Found> Follow(TemplateSampler sampler, Vec3 weakInWorld, double estimatedSpeed)
    {
        if (tracks.Count < FewestMatches || SlipSearch.Find(tracks, sampler, weakInWorld, estimatedSpeed) is not double slip)
            return [];
        List<Found> found = [.. tracks.Select(track => Find(track, sampler, weakInWorld, slip)).OfType<Found>()];
        double usual = Median.Of(found.Select(one => one.PredictionErrorMetres));
        double spread = 1.5 * Median.Of(found.Select(one => Math.Abs(one.PredictionErrorMetres - usual)));
        found.RemoveAll(one => Math.Abs(one.PredictionErrorMetres - usual) > 4 * Math.Max(spread, one.SigmaMetres));
        return found.Count >= FewestMatches ? found : [];
    }

    private static Found? Find(TemplateTrack track, TemplateSampler sampler, Vec3 weakInWorld, double slip)
    {
        // After a turn of the weak direction, the template measures something else.
        double alignment = track.Grid.Along.Dot(weakInWorld);
        if (Math.Abs(alignment) < 0.95 || sampler.TimeOf(track.Grid.Centre) is not Timestamp roughTime)
            return null;
        TemplateGrid expected = track.Grid.Slid(slip * alignment * (roughTime - track.Last.Time));
        if (sampler.TimeOf(expected.Centre) is not Timestamp time)
            return null;
        Span<float> strip = stackalloc float[ImageTemplate.StripLength(marginColumns: 3)];
        time = sampler.Sample(expected, time, strip);
        if (track.Template.Align(strip) is not { Correlation: >= LeastCorrelation } fit)
            return null;
        double shift = fit.ShiftCells * expected.CellAlongMetres;
        return new Found(track, expected.Slid(shift), time, shift * alignment, fit.SigmaCells * expected.CellAlongMetres);
    }

    private void StartTracks(SweepImage image, TemplateSampler sampler, Func<Timestamp, Pose> worldFromLidar, Vec3 weakInWorld)
    {
        Span<float> strip = stackalloc float[ImageTemplate.StripLength(marginColumns: 1)];
        int attempts = 0;
        foreach (Keypoint keypoint in detector.Detect(image.Intensity).OrderByDescending(keypoint => keypoint.Score))
        {
            if (tracks.Count == MostTracks || attempts == MostAttempts)
                return;
            int point = (uint)keypoint.Column < image.Width ? image.PointNear(keypoint.Column, keypoint.Row) : -1;
            if (point < 0)
                continue;
            (Vec3 pointInLidar, Timestamp time) = image.ObservationOf(point);
            Pose pose = worldFromLidar(time);
            if (IsTaken(pose * pointInLidar))
                continue;
            if (TemplateGrid.Around(image, keypoint, pointInLidar, pose, weakInWorld) is not TemplateGrid grid)
                continue;
            attempts++;
            time = sampler.Sample(grid, time, strip);
            if (ImageTemplate.From(strip) is ImageTemplate template)
                tracks.Add(new TemplateTrack(grid, template, time, worldFromLidar(time)));
        }
    }

    private bool IsTaken(Vec3 pointInWorld) =>
        tracks.Exists(
            track => (track.Grid.Centre - pointInWorld).Length < TemplateGrid.Columns / 3.0 * track.Grid.CellAlongMetres);

    /// <summary>A track's place in the newest sweep, and how far that is from where the common slip put it.</summary>
    private sealed record Found(
        TemplateTrack Track, TemplateGrid Grid, Timestamp Time, double PredictionErrorMetres, double SigmaMetres);
}
