using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Refinement;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>Bends the lidar's own track through poses that are too far apart to show the motion between them.</summary>
internal static class SparsePoses
{
    /// <summary>A misfit under this is noise, whichever frame has less of it.</summary>
    private const double NoiseMetres = 0.1;

    /// <summary>The result, which begins where the track does, and where that puts the poses' world.</summary>
    /// <exception cref="InputException">The poses are not this recording's.</exception>
    public static (OdometryResult Result, Pose WorldFromGiven) Bend(OdometryResult own, GivenPoses given, RunContext context)
    {
        FrameChoice choice = new(given, own.Trajectory, own.SweepTimes);
        HandEye handEye = choice.HandEye;
        if (handEye.Steps.Count == 0)
        {
            throw new InputException(
                given.Name, null,
                $"fewer than two of its poses lie in the drive, from {own.Trajectory.Start} s to {own.Trajectory.End} s",
                "Give more poses, on the lidar's clock.");
        }
        Remarks said = new();
        PoseFrame frame = choice.Best(some => 1 / (NoiseMetres + handEye.MisfitMetres(some)), said.Hearing(context));
        if (!handEye.Agrees(frame) && own.WeakSpans.All(span => span.Trusted))
            throw choice.Refusal();
        said.Tell(context);

        GivenPoses ofLidar = given.OfLidar(frame);
        Func<Timestamp, Knot> track = Prediction.Following(own.Trajectory);
        StampedPose[] poses = [.. ofLidar.Poses.Where(pose => own.Trajectory.Covers(pose.Time)).DefaultIfEmpty(ofLidar.Poses[0])];
        Pose worldFromGiven = track(poses[0].Time).Pose * poses[0].Pose.Inverse();
        CorrectionField field = new(
            [.. poses.Select(pose => pose.Time)],
            [.. poses.Select(pose => worldFromGiven * pose.Pose * track(pose.Time).Pose.Inverse())],
            own.WeakSpans);
        WeakSpan[] spans = [.. own.WeakSpans.Concat(Disagreements(handEye, frame)).OrderBy(span => span.Start)];
        return (own with { Trajectory = field.Apply(own.Trajectory), WeakSpans = spans }, worldFromGiven);
    }

    private static List<WeakSpan> Disagreements(HandEye handEye, PoseFrame frame)
    {
        List<WeakSpan> spans = [];
        foreach ((Timestamp from, Timestamp to) in handEye.Steps.Where(step => !handEye.Agrees(step, frame)))
        {
            if (spans is [.., WeakSpan last] && from <= last.End)
                spans[^1] = last with { End = to };
            else
                spans.Add(new(from, to, "the given poses do not move as the sweeps do", Trusted: false));
        }
        return spans;
    }
}
