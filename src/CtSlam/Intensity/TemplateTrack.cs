using CtSlam.Geometry;

namespace CtSlam.Intensity;

/// <summary>
/// A template that is followed from sweep to sweep. It is always matched to its first picture, so errors do not add up.
/// </summary>
internal sealed class TemplateTrack
{
    private readonly Pose firstLidarFromTemplate;

    public TemplateTrack(TemplateGrid grid, ImageTemplate template, Timestamp time, in Pose worldFromLidar)
    {
        firstLidarFromTemplate = worldFromLidar.Inverse() * grid.WorldFromTemplate;
        (Grid, Template) = (grid, template);
        Last = First = new Observation(firstLidarFromTemplate.Translation, time);
    }

    public ImageTemplate Template { get; }

    public Observation First { get; }

    public Observation Last { get; private set; }

    /// <summary>Where the trajectory's estimate puts the template.</summary>
    public TemplateGrid Grid { get; private set; }

    /// <summary>
    /// Follows a changed estimate. Along the weak direction only the last observation is recent enough to go by.
    /// </summary>
    public void Place(Func<Timestamp, Pose> worldFromLidar)
    {
        TemplateGrid first = Grid with { WorldFromTemplate = worldFromLidar(First.Time) * firstLidarFromTemplate };
        Grid = first.Slid(first.Along.Dot(worldFromLidar(Last.Time) * Last.PointInLidar - first.Centre));
    }

    public void MoveTo(in TemplateGrid grid, Timestamp time, in Pose worldFromLidar) =>
        (Grid, Last) = (grid, new Observation(worldFromLidar.Inverse() * grid.Centre, time));
}
