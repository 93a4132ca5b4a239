using System.CommandLine;
using CtSlam.Adjustment;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Simulation;

namespace CtSlam.Experiments;

/// <summary>How often the true position lies within the adjustment's 95 % bounds, on 20 short drives that pass no loop.</summary>
internal sealed class CoverageStudy() : CliCommand(
    "coverage", "Count the true positions within the adjustment's 95 % bounds.", "experiments coverage")
{
    /// <summary>The 95th percentile of chi-squared with three degrees of freedom.</summary>
    private const double Bound = 7.815;

    private const int FirstSeed = 5, Seeds = 4;
    private const double Seconds = 8;

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunContext context = new() { Cancellation = terminal.Cancellation };
        terminal.Out.WriteLine("| scene | drives with bounds | inside (%) | median error over bound |");
        terminal.Out.WriteLine("|---|---|---|---|");
        List<double[]> all = [];
        void Print(string name, double[][] drives)
        {
            double[] squares = [.. drives.SelectMany(drive => drive).Order().DefaultIfEmpty(double.NaN)];
            terminal.Out.WriteLine(
                $"| {name} | {drives.Length} | {100.0 * squares.Count(square => square < Bound) / squares.Length:F0} "
                + $"| {Math.Sqrt(squares[squares.Length / 2] / Bound):F2} |");
        }
        foreach (string scene in (string[])["street", "handheld", "indoor", "hills", "forest"])
        {
            // Every second drive has no IMU.
            double[][] drives = [.. Enumerable.Range(FirstSeed, Seeds)
                .Select(seed => SquaredSigmas(Scenes.ByName[scene](seed) with { Seconds = Seconds }, seed % 2 == 1, context))
                .OfType<double[]>()];
            Print(scene, drives);
            all.AddRange(drives);
        }
        Print("all", [.. all]);
        return ExitCode.Done;
    }

    /// <summary>The truth is laid on the first pose; with an IMU, by its heading alone. Null if no bounds are stated.</summary>
    private static double[]? SquaredSigmas(SimulatedDrive drive, bool useImu, RunContext context)
    {
        OdometryResult odometry = LidarOdometry.Run(drive, new() { UseImu = useImu }, context);
        AdjustmentInput input = new(drive, odometry, odometry.Trajectory);
        if (BundleAdjustment.Obstacle(input) is not null
            || BundleAdjustment.Run(input, context) is not { Covariance: PoseCovariance covariance } result)
            return null;
        (Pose truth, Pose found) = (drive.PoseAt(odometry.SweepTimes[0]), result.Trajectory.PoseAt(odometry.SweepTimes[0]));
        Rotation turn = found.Rotation * truth.Rotation.Inverse();
        turn = odometry.Imu is null ? turn : Rotation.Exp(new(0, 0, 2 * Math.Atan2(turn.Z, turn.W)));
        Pose worldFromTrue = new(turn, found.Translation - turn * truth.Translation);
        return [.. odometry.SweepTimes.Skip(1).Select(time => PoseCovariance.SquaredSigmas(
            covariance.At(time), result.Trajectory.PoseAt(time).Translation - worldFromTrue * drive.PoseAt(time).Translation))];
    }
}
