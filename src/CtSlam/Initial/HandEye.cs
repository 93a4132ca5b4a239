using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>
/// Compares the steps of given poses with those of the lidar's own track, and finds the frame and clock under which they are
/// the same motion: AX = XB.
/// </summary>
internal sealed class HandEye
{
    private const double StepSeconds = 0.8, StrideSeconds = 0.15;

    /// <summary>A turn counts by how far it moves a point this far away.</summary>
    private const double ArmMetres = 5;

    /// <summary>Two systems agree about a step within this, and this share of it.</summary>
    private const double AgreedMetres = 0.1, AgreedShare = 0.1;

    private readonly GivenPoses given;
    private readonly Func<Timestamp, Knot> own;
    private readonly bool atGivenTimes;

    /// <summary>Steps begin and end at the times of whichever is sparser, so that only the other is interpolated.</summary>
    public HandEye(GivenPoses given, Trajectory track, IReadOnlyList<Timestamp> sweepTimes)
    {
        (this.given, own) = (given, Prediction.Following(track));
        Timestamp[] ofPoses = [.. given.Poses.Select(pose => pose.Time).Where(track.Covers)];
        Timestamp[] ofSweeps = [.. sweepTimes.Where(time => given.Start <= time && time <= given.End)];
        atGivenTimes = 1.5 * ofPoses.Length < ofSweeps.Length;
        Timestamp[] times = atGivenTimes ? ofPoses : ofSweeps;
        List<(Timestamp From, Timestamp To)> steps = [];
        for (int from = 0, to = 1; to < times.Length; from++, to = Math.Max(to, from + 1))
        {
            while (to < times.Length - 1 && times[to] - times[from] < StepSeconds)
                to++;
            if (steps.Count == 0 || times[from] - steps[^1].From >= StrideSeconds)
                steps.Add((times[from], times[to]));
        }
        Steps = steps;
    }

    public IReadOnlyList<(Timestamp From, Timestamp To)> Steps { get; }

    /// <summary>The median of how far the two disagree about a step.</summary>
    public double MisfitMetres(PoseFrame frame) => Median.Of(Steps.Select(step => Size(Error(step, frame))));

    /// <summary>Whether they agree about most of the way, which standing still together adds nothing to.</summary>
    public bool Agrees(PoseFrame frame) =>
        Steps.Sum(step => Motions(step, frame) is (Pose a, Pose b) ? (Agrees(step, frame) ? 1 : -1) * Longer(a, b) : 0) >= 0;

    public bool Agrees((Timestamp From, Timestamp To) step, PoseFrame frame) =>
        Motions(step, frame) is (Pose a, Pose b) && Size(a.Minus(b)) <= AgreedMetres + AgreedShare * Longer(a, b);

    /// <summary>The way that the poses go, over the way that the lidar does.</summary>
    public double Scale() => Steps.Sum(step => Motions(step, new(Pose.Identity)).Given.Translation.Length)
        / Steps.Sum(step => Motions(step, new(Pose.Identity)).Own.Translation.Length);

    /// <summary>The best frame. What the motion does not show, such as a height on flat ground, stays as in the guess.</summary>
    public PoseFrame Solve(Pose guess, bool holdExtrinsics, bool holdClock)
    {
        Mat3 sum = 1e-3 * guess.Rotation.ToMatrix();
        foreach ((Pose a, Pose b) in Steps.Select(step => Motions(step, new(Pose.Identity))))
            sum += Mat3.Outer(a.Translation, b.Translation)
                + ArmMetres * ArmMetres * Mat3.Outer(a.Rotation.Log(), b.Rotation.Log());
        PoseFrame first = new(holdExtrinsics ? guess : guess with { Rotation = Procrustes.BestRotation(sum) });
        FrameFit fit = new(first, frame => [.. Steps.Select(step => Error(step, frame))], holdExtrinsics, holdClock);
        return fit.Solve();
    }

    /// <summary>What to add to the poses' stamps for their steps to be as long as the lidar's, in any frame.</summary>
    public static double BestOffsetSeconds(GivenPoses given, Trajectory track, IReadOnlyList<Timestamp> sweepTimes)
    {
        const int MostSteps = 40, MostOffsets = 40_000;
        Timestamp[] times = [.. sweepTimes.Where((_, i) => i % (4 + sweepTimes.Count / MostSteps) == 0)];
        Twist[] Moves(Func<Timestamp, Pose> at) => [.. times.Zip(times.Skip(1), (from, to) => at(to).Minus(at(from)))];
        Twist[] own = Moves(track.PoseAt);
        double least = times[0] - given.End, range = times[^1] - given.Start - least;
        double stride = Math.Max(0.05, range / MostOffsets);
        return Enumerable.Range(0, 1 + (int)(range / stride)).Select(i => least + i * stride).MinBy(offset =>
            Moves(time => given.At(time - offset)).Zip(own, (a, b) =>
                Math.Abs(a.Linear.Length - b.Linear.Length) + ArmMetres * Math.Abs(a.Angular.Length - b.Angular.Length)).Sum());
    }

    private static double Size(Twist step) => double.Hypot(step.Linear.Length, ArmMetres * step.Angular.Length);

    private static double Longer(Pose a, Pose b) => Math.Max(Size(a.Minus(Pose.Identity)), Size(b.Minus(Pose.Identity)));

    private Twist Error((Timestamp From, Timestamp To) step, PoseFrame frame) =>
        Motions(step, frame) is (Pose a, Pose b) ? a.Minus(b) : default;

    private (Pose Given, Pose Own) Motions((Timestamp From, Timestamp To) step, PoseFrame frame)
    {
        (double toGiven, double toOwn) = atGivenTimes ? (0.0, frame.OffsetSeconds) : (-frame.OffsetSeconds, 0);
        Pose Given(Timestamp time) => given.At(time + toGiven) * frame.PosedFromLidar;
        return (Given(step.From).Inverse() * Given(step.To), own(step.From + toOwn).Pose.Inverse() * own(step.To + toOwn).Pose);
    }
}
