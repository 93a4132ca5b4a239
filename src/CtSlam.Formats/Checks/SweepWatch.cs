using System.Numerics;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Checks;

/// <summary>Looks at one lidar's sweeps as they are read, for signs that they are not one 3D lidar's, in its own frame.</summary>
internal sealed class SweepWatch
{
    private const int ShapeEvery = 3, FewestShapes = 4, RecentScans = 4, FewestAlternating = 9, FewestSteps = 10;
    private const double BlindMetres = 0.5;

    private readonly List<CoarseScan> recent = [];
    private readonly List<SweepMark> alternating = [], offCentre = [];
    private readonly List<double> steps = [], durations = [];
    private int sweeps, shapes, planar, swapped, blind, farOff, ringed, allRound;
    private ushort lastAlternations;
    private Vec3? firstDirection;
    private Timestamp? lastStart;
    private string? worldFrame;

    /// <param name="sweep">Timed, in the order of storing.</param>
    /// <param name="mark">Where it lies.</param>
    /// <param name="statedWorldFrame">The frame that its message names, if that is a world frame by its name.</param>
    public void Add(Sweep sweep, SweepMark mark, string? statedWorldFrame)
    {
        worldFrame ??= statedWorldFrame;
        LookForAlternation(new(sweep), mark);
        if (sweeps++ % ShapeEvery == 0)
            LookAtShape(sweep, mark);
        if (sweep.Start - lastStart is double step and > 1e-4)
        {
            steps.Add(step);
            durations.Add(sweep.DurationSeconds);
        }
        lastStart = sweep.Start;
    }

    /// <param name="subject">What to call the lidar.</param>
    /// <param name="isAlone">Whether the recording has no other.</param>
    /// <param name="context">Is told what was found.</param>
    public void Report(string subject, bool isAlone, RunContext context)
    {
        if (DescribeFrame() is string frame)
            context.Distrust($"{subject}: {frame}. They are not in the lidar's frame, as a run needs: give its own scans.");
        else if (DescribeView() is string view)
            (isAlone ? context.Distrust : context.Warn)($"{subject}: {view}.");

        if (alternating.Count > 0)
        {
            context.Distrust($"{subject}: sweeps alternate between different views ({SweepMark.Describe(alternating)}), as if "
                + "two sensors were interleaved, or the clock stepped back and the sweeps were then sorted. "
                + "Give each lidar a folder, topic or frame_id of its own.");
        }
        else if (DescribeRate() is string rate)
        {
            context.Distrust($"{subject}: {rate}, so the stamps and the point times run at different rates. Check their units.");
        }
    }

    /// <summary>Intensities are shares or whole numbers, and seldom have both signs.</summary>
    private static bool HasSwappedColumns(Sweep sweep)
    {
        static bool IsLikeIntensity(Span<float> values) => Spans.Extent<float>(values) is ( >= 0, float most)
            && (most <= 1 || Array.TrueForAll(values.ToArray(), float.IsInteger));
        return Spans.Extent<float>(sweep.Intensity) is ( < 0, > 0)
            && (IsLikeIntensity(sweep.X) || IsLikeIntensity(sweep.Y) || IsLikeIntensity(sweep.Z));
    }

    /// <summary>However a lidar moves, a sweep is not for long more like an earlier one than like the one just before.</summary>
    private void LookForAlternation(CoarseScan scan, SweepMark mark)
    {
        const double Clearly = 0.7, LeastDifference = 0.1;
        double toLast = scan.DifferenceFrom(recent.LastOrDefault());
        bool alternates = toLast > LeastDifference && recent.SkipLast(1).Any(old => scan.DifferenceFrom(old) < Clearly * toLast);
        lastAlternations = (ushort)((lastAlternations << 1) | (alternates ? 1 : 0));
        if (BitOperations.PopCount(lastAlternations) >= FewestAlternating)
            alternating.Add(mark);
        recent.Add(scan);
        if (recent.Count > RecentScans)
            recent.RemoveAt(0);
    }

    private void LookAtShape(Sweep sweep, SweepMark mark)
    {
        CloudShape shape = new(sweep);
        firstDirection ??= shape.MeanDirection;
        planar += planar == shapes && shape.IsPlanar ? 1 : 0;
        swapped += swapped == shapes && HasSwappedColumns(sweep) ? 1 : 0;
        blind += shape.Range(0.98) < BlindMetres ? 1 : 0;
        farOff += shape.IsFarOff ? 1 : 0;
        ringed += worldFrame is not null && Rings.ShowIn(sweep) ? 1 : 0;
        allRound += shape.MeanDirection.Length < 0.4 ? 1 : 0;
        shapes++;

        // A narrow lidar may see little close by, but in its own frame its field of view stays where it is.
        bool isNoFieldOfView = (shape.MeanDirection - firstDirection.Value).Length > 0.15 || shape.MeanDirection.Length > 0.985;
        if (isNoFieldOfView && shape.IsCentredElsewhere())
            offCentre.Add(mark);
    }

    private string? DescribeView() =>
        shapes == 0 ? null
        : swapped == shapes ? "a coordinate looks like an intensity and the intensity like a coordinate: columns seem swapped"
        : planar == shapes ? "the points lie in one plane, as from a 2D lidar, which cannot show height, roll or pitch"
        : 2 * blind > shapes ? $"most sweeps see nothing beyond {Words.Number(BlindMetres)} m: the lidar is covered, the vehicle "
            + "fills the view, or the unit is larger than metres (see read.metres_per_unit)"
        : null;

    private string? DescribeFrame()
    {
        if (2 * farOff > shapes)
            return "the points are kilometres from their origin, so they are in a world frame";
        if (offCentre.Count >= Math.Max(FewestShapes, shapes / 10))
        {
            return "the points seem to be in a world frame, already placed by another system: the place that they were seen "
                + $"from is not their origin ({SweepMark.Describe([offCentre[0]])}, and later)";
        }
        // Drivers are often told to call their own frame "map". Beams that keep their elevations show that.
        return worldFrame is not null && ringed < 0.8 * shapes
            ? $"the clouds name {worldFrame}, a world frame, and nothing shows that the lidar's frame was recovered from it"
            : null;
    }

    /// <summary>Sweeps cannot overlap, and whole turns follow each other without a pause, unless some are left out.</summary>
    private string? DescribeRate()
    {
        if (steps.Count < FewestSteps)
            return null;
        // Over runs of sweeps, since some drivers stamp them in bursts.
        double duration = Median.Lower(durations)!.Value, step = Median.Lower(steps)!.Value;
        double mean = Median.Lower(steps.Chunk(FewestSteps).Select(run => run.Average()))!.Value;
        bool overlap = mean < 0.8 * duration;
        bool pause = allRound == shapes && step > 1.25 * duration && step < 1.8 * duration && Math.Abs(mean / step - 1) < 0.05;
        return overlap || pause
            ? $"a sweep takes {Words.Number(duration)} s by its point times, but sweeps are stamped {Words.Number(mean)} s apart"
            : null;
    }
}
