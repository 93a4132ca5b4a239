using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Stages;
using CtSlam.Simulation;
using CtSlam.Simulation.Sensors;

namespace CtSlam.Pipeline.Simulating;

/// <summary>Makes recordings whose truth is exact.</summary>
public static class Simulator
{
    private const int MostBeams = 256, MostColumns = 8192, MostSweeps = 36_000, DemoBeams = 64, DemoColumns = 1024;

    /// <summary>The scenes that there are.</summary>
    public static IEnumerable<string> SceneNames => Scenes.ByName.Keys;

    /// <summary>Does what <c>ctslam simulate</c> does: writes a folder of scans, with <c>truth.tum</c> beside them.</summary>
    /// <returns>The number of sweeps, and the lidar's resolution.</returns>
    public static (int Sweeps, int Beams, int Columns) Write(
        string scene, string output, SimulationOptions? options = null, RunContext? context = null)
    {
        (options, context) = (options ?? new(), context ?? new());
        if (!Scenes.ByName.TryGetValue(scene, out Func<int, SimulatedDrive>? make))
            throw new InputException(scene, null, "there is no such scene", $"Give one of {string.Join(", ", SceneNames)}.");
        SimulatedDrive drive = make(options.Seed);
        drive = drive.WithResolution(
            Within("--beams", options.Beams, 2, MostBeams) ?? drive.FullResolution.Beams,
            Within("--columns", options.Columns, 16, MostColumns) ?? drive.FullResolution.Columns);
        LidarModel lidar = drive.LidarModels[0];
        drive = drive with
        {
            Seconds = Within("--count", options.Sweeps, 1, MostSweeps) / lidar.SweepsPerSecond ?? drive.Seconds,
            Imu = options.Imu ? drive.Imu : null,
        };
        context.BeginStage("simulate");
        return Workers.Unwrapped(() =>
        {
            SimulatedFolder.Write(drive, output, options.Force, context);
            return (drive.Lidars[0].ExpectedSweeps, lidar.Beams, lidar.Columns);
        });
    }

    /// <summary>Does what <c>ctslam demo</c> does: simulates a street in the folder's <c>recording</c>, and runs it.</summary>
    /// <returns>The run, and its errors unless it has only one sweep.</returns>
    public static (SlamResult Result, Score? Score) Demo(string output, RunOptions? options = null, RunContext? context = null)
    {
        context ??= new();
        string recording = Path.Combine(output, "recording"), truth = Path.Combine(recording, SimulatedFolder.TruthName);
        RunRequest request = RunPipeline.Request(new([recording]), output, (options ?? new()) with { Truth = truth });
        bool mayReplace = request.Force || request.Resume;
        RunPipeline.OutputOf(request).KeepOffResults(mayReplace);

        SimulatedDrive drive = Scenes.Street().WithResolution(DemoBeams, DemoColumns);
        long needed = (long)request.Settings.Read.First + (request.Settings.Read.Count ?? int.MaxValue);
        drive = drive with { Seconds = Math.Min(drive.Seconds, needed / drive.LidarModels[0].RateHertz) };
        context.BeginStage("simulate");
        RunSummary summary = Workers.Unwrapped(() =>
        {
            SimulatedFolder.Write(
                drive, recording, mayReplace || RunFiles.HasSummary(request.Folder), context, request.SideFiles);
            return RunPipeline.Run(request, context);
        });
        SlamResult result = new(request.Folder, summary, request.Settings.Odometry.Model);
        return (result, summary.Sweeps > 1 ? Score.Of(truth, output, context) : null);
    }

    private static int? Within(string flag, int? value, int least, int most) =>
        value > most ? throw new InputException(flag, null, $"{value} is more than can be simulated", $"Give at most {most}.")
        : value < least ? throw new InputException(flag, null, $"{value} is too few", $"Give at least {least}.")
        : value;
}
