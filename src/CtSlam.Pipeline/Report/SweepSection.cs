using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Intensity;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Runs;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Report;

/// <summary>One sweep from close up: before and after deskewing, and as images.</summary>
internal static class SweepSection
{
    private const int MostPoints = 30_000;

    public static void AddTo(ReportPage page, RunState run, Timeline timeline)
    {
        using Sweep? sweep = Excerpt.From(run, timeline.WellSkewed(count: 1)).FirstOrDefault();
        if (sweep is null)
            return;
        using SweepImage image = new(sweep);
        string which = $"The sweep {timeline.SecondsAt(sweep.Middle):F1} s into the run";
        if (sweep.DurationSeconds > 0)
            AddDeskewing(page, image, run.Trajectory, which);
        else
            page.BeginSection("One sweep", $"{which}. All its points have one time, so there was nothing to deskew.");
        AddImages(page, image);
    }

    private static void AddDeskewing(ReportPage page, SweepImage image, Trajectory trajectory, string which)
    {
        Sweep sweep = image.Sweep;
        Pose middle = trajectory.PoseAt(sweep.Middle), centreFromWorld = new(Rotation.Identity, -middle.Translation);
        Vector3[] recorded = new Vector3[sweep.Count], deskewed = new Vector3[sweep.Count];
        new SweepMotion(sweep, _ => centreFromWorld * middle).Place(sweep, recorded);
        new SweepMotion(sweep, time => centreFromWorld * trajectory.PoseAt(time)).Place(sweep, deskewed);
        int[] shown = Upright(image, deskewed);
        Vector3[] before = [.. shown.Select(i => recorded[i])], after = [.. shown.Select(i => deskewed[i])];
        float[] milliseconds = [.. shown.Select(i => 1000 * sweep.OffsetSeconds[i])];

        Twist moved = trajectory.PoseAt(sweep.End).Minus(trajectory.PoseAt(sweep.Start));
        page.BeginSection("One sweep", $"{which} took {1000 * sweep.DurationSeconds:F0} ms, in which the lidar moved "
            + $"{Quantity.Length(moved.Linear.Length)} and turned {double.RadiansToDegrees(moved.Angular.Length):F1}°. "
            + $"Deskewing moves the points shown by up to {Quantity.Length(before.Zip(after, Vector3.Distance).Max())}. "
            + "They are coloured by firing time.");
        Shading byTime = new("Firing time", "ms", milliseconds, Palette.Rainbow, ClippedShare: 0);
        Shading overGrey = byTime with { Values = [.. milliseconds, .. after.Select(_ => float.NaN)] };
        page.Add(
            new Plot3d("As recorded, over the deskewed points in grey", [.. before, .. after], overGrey) { FromAbove = true },
            new Plot3d("Deskewed", after, byTime) { FromAbove = true });
    }

    /// <summary>
    /// The nearer points of walls and poles. The ground's rings would hide them, and far points would make them tiny.
    /// </summary>
    private static int[] Upright(SweepImage image, Vector3[] placed)
    {
        ReadOnlySpan<int> points = image.Points;
        List<int> upright = [];
        for (int pixel = 2 * image.Width; pixel < points.Length; pixel++)
        {
            if (points[pixel] is >= 0 and int point && points[pixel - 2 * image.Width] is >= 0 and int above
                && placed[above] - placed[point] is Vector3 step && 2 * step.Z * step.Z > step.LengthSquared())
            {
                upright.Add(point);
            }
        }
        int[] all = upright.Count > placed.Length / 50 ? [.. upright] : [.. Enumerable.Range(0, placed.Length)];
        int[] few = [.. all.Where((_, i) => i % (all.Length / MostPoints + 1) == 0)];
        Array.Sort(Array.ConvertAll(few, i => placed[i].LengthSquared()), few);
        return few[..^(few.Length / 5)];
    }

    private static void AddImages(ReportPage page, SweepImage image)
    {
        float[] ranges = image.Ranges.ToArray(), intensities = image.Intensity.Pixels.ToArray();
        bool hasIntensity = intensities.AsSpan().ContainsAnyExcept(0);
        for (int pixel = 0; pixel < ranges.Length; pixel++)
        {
            if (ranges[pixel] == 0)
                ranges[pixel] = intensities[pixel] = float.NaN;
        }
        page.Add(new Panorama("Range, a row for each beam", image.Width, new("Range", "m", ranges, Palette.Rainbow)));
        if (hasIntensity)
            page.Add(new Panorama(
                "Intensity, evened out over range and beams", image.Width, new("Intensity", "", intensities, Palette.Grey)));
    }
}
