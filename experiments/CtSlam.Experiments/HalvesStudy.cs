using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>
/// Place recognition on real scans that have no revisit. Even and odd sweeps make two drives that share no return. The second
/// starts later, so that its submaps lie between the first's, and its body frame and its world are both turned and shifted.
/// </summary>
internal sealed class HalvesStudy : CliCommand
{
    private const double LateStartMetres = 14;
    private static readonly Pose BodyFromOther = new(Rotation.Exp(new(0, 0, 2.4)), new(2, -3, 0));
    private static readonly Pose OtherFromWorld = new(Rotation.Exp(new(0.05, -0.03, -1.1)), new(500, 300, -40));
    private readonly Argument<string[]> recording = CommonOptions.Recording();

    public HalvesStudy()
        : base(
            "halves", "Split a real drive into interleaved halves, and let one find the other.",
            "experiments halves kitti/sequences/00") => Add(recording);

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunContext context = terminal.Context;
        (Drive even, Drive odd) = Split(Recordings.Open(call.GetRequiredValue(recording), new(), context), context);
        LoopSearch search = LoopDetector.Find(odd, [even], context);
        double ErrorOf(LoopConstraint loop) => (loop.TargetFromSubmap.Translation
            - even.WorldFromSubmap[loop.TargetSubmap].Inverse()
                * (OtherFromWorld.Inverse() * odd.WorldFromSubmap[loop.Submap].Translation)).Length;
        double[] errors = [.. search.Constraints.Select(ErrorOf).Order()];
        Trajectory? merged = DriveMerging.Solve([MergeInput.OfMap(even), new(odd, search, [], Held: false)])[1].Trajectory;
        if (merged is null)
        {
            terminal.Fail("The halves did not find each other.");
            return ExitCode.Untrusted;
        }
        double apart = Math.Sqrt(odd.SubmapSet.Keyframes.Average(keyframe =>
            (merged.PoseAt(
                keyframe.Time).Translation - even.Trajectory.PoseAt(keyframe.Time) * BodyFromOther.Translation).LengthSquared));
        terminal.Out.WriteLine(
            "| submaps | found | median error of a loop constraint (mm) | largest (mm) | halves apart once merged (mm RMS) |");
        terminal.Out.WriteLine("|---|---|---|---|---|");
        terminal.Out.WriteLine(
            $"| {odd.Submaps.Count} | {search.Constraints.DistinctBy(loop => loop.Submap).Count()} "
            + $"| {1000 * errors[errors.Length / 2]:F0} "
            + $"| {1000 * errors[^1]:F0} | {1000 * apart:F0} |");
        return ExitCode.Done;
    }

    private static (Drive Even, Drive Odd) Split(Recording scans, RunContext context)
    {
        KeyframeBuilder even = new(), odd = new();
        (int count, bool started) = (0, false);
        OdometryResult odometry = LidarOdometry.Run(scans, new() { UseImu = false }, context, sweep =>
        {
            started |= sweep.WorldFromBody(sweep.Sweep.Middle).Translation.Length > LateStartMetres;
            if (count++ % 2 == 0)
                even.Add(sweep);
            else if (started)
                odd.Add(sweep with { WorldFromBody = time => sweep.WorldFromBody(time) * BodyFromOther });
        });
        Trajectory other = Trajectory.Fit(
            [.. odometry.SweepTimes.Select(time =>
                new StampedPose(time, OtherFromWorld * odometry.Trajectory.PoseAt(time) * BodyFromOther))]);
        return (
            new(SubmapSet.Of(even.Finish(), odometry, context), odometry.Trajectory),
            new(SubmapSet.Of(odd.Finish(), odometry with { Trajectory = other }, context), other));
    }
}
