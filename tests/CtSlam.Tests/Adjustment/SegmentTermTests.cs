using CtSlam.Adjustment;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Simulation;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Adjustment;

public class SegmentTermTests
{
    [Theory]
    [InlineData("motion")]
    [InlineData("place")]
    [InlineData("inertial")]
    public void TheGradientIsHalfTheCostsDerivative(string kind)
    {
        var drive = Scenes.Handheld() with { Seconds = 3 };
        var trajectory = Trajectory.Fit(drive.TruePoses(), TrajectoryModels.Split, 0.05);
        StepLayout layout = new(trajectory.Grid, trajectory.Knots.Length, hasImu: true, []);
        ImuCalibration imu = new() { TimeOffsetSeconds = 0, ImuFromBody = drive.Imu!.ImuFromBody };
        Estimate start = new(trajectory.Knots.ToArray(), new ImuBias[layout.Knots], new(imu.State), []);
        var estimate = start.Plus([.. Enumerable.Range(0, layout.Size).Select(i => 2e-5 * Math.Sin(i * i))], layout);
        var time = drive.Start + 2.02;
        int segment = PlaceTerms.SegmentOf(layout, time);
        InertialTerms inertial = new(layout, ImuReadings.From(drive.ReadImu()!, imu), start.Imu, trusted: false);
        inertial.Weigh(estimate);
        OdometryResult odometry = new() { Trajectory = trajectory, SweepTimes = [.. drive.SweepTimes], BodyFromLidar = [] };
        ISegmentTerms terms = kind switch
        {
            "motion" => new MotionTerms(layout, trajectory, odometry, _ => false),
            "place" => new PlaceTerms(layout, new(time, drive.PoseAt(time)), [new(time, new(1, 2, 3), Vec3.Zero, new(1, 4, 9))]),
            _ => inertial,
        };
        LocalEquations At(double[] local)
        {
            var step = new double[layout.Size];
            local.AsSpan(..layout.LocalImuAt).CopyTo(step.AsSpan(segment * layout.Stride));
            local.AsSpan(layout.LocalImuAt..).CopyTo(step.AsSpan(layout.ImuAt));
            LocalEquations equations = new(local.Length);
            terms.AddTo(equations, estimate.Plus(step, layout), segment);
            return equations;
        }

        int size = layout.LocalImuAt + layout.ImuSize;
        // The steps are scaled down, since a knot's millimetre is a large acceleration.
        FiniteDifferences.AssertJacobian(
            At(new double[size]).Gradient.ToArray(), size,
            step => [At(Array.ConvertAll(step, value => value / 100)).Cost * 50], tolerance: 1e-4);
    }
}
