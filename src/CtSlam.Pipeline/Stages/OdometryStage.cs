using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Geometry;
using CtSlam.Initial;
using CtSlam.Intensity;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Stages;

internal sealed class OdometryStage : IStage
{
    public string Name => "odometry";

    public IEnumerable<string> Outputs => [SubmapFolder.Name, UncertaintyFile.Name];

    /// <summary>Makes a result the run's, with its findings.</summary>
    public static void Adopt(OdometryResult result, RunState run)
    {
        run.Odometry = result;
        run.Summary.Sweeps = result.SweepTimes.Count;
        run.Summary.Lidars = [.. result.BodyFromLidar.Select((extrinsics, lidar) =>
            new LidarSummary(run.Uncorrected.Lidars[lidar].Name, extrinsics)
            {
                Beams = run.GivenLidars.ElementAtOrDefault(lidar)?.Beams,
                Common = run.GivenLidars.ElementAtOrDefault(lidar)?.Common,
            })];
        run.Summary.Straightening = new(Math.Round(result.StraightenedPerMetre, 9) + 0.0);
        run.Summary.Imu = result.Imu is null ? null : ImuSummary.Of(result.Imu);
        run.Summary.WeakSpans =
            [.. result.WeakSpans.Select(span =>
                new WeakSpanSummary(span.Start, span.End, span.Cause, span.Trusted, span.Trusted))];
    }

    public void Check(RunState run, RunContext context)
    {
        (run.Settings.Texture.OpenDetector() as IDisposable)?.Dispose();
        InitialPoses.Read(run, new() { Cancellation = context.Cancellation });
    }

    public void Run(RunState run, RunContext context)
    {
        TimedRecording recording = new(run.Recording);
        bool isOnlyStage =
            run.Request.Stages.All(stage => stage is OdometryStage or VerdictStage || !stage.IsWanted(run.Settings));
        using SubmapWriter? submaps = isOnlyStage && !run.Request.NeedsSubmaps ? null : new(new(run.Folder.Path));
        IKeypointDetector? opened = run.Settings.Texture.OpenDetector();
        using IDisposable? model = opened as IDisposable;
        OdometrySettings settings = run.Settings.Odometry with { Detector = opened ?? run.Settings.Odometry.Detector };
        GivenPoses? given = InitialPoses.Read(run, context);
        OdometryResult Track(IRecording sweeps, Func<Timestamp, bool> isExcluded, RunContext listener)
        {
            void StartOver() => submaps?.StartOver();
            void Keep(MarginalisedSweep placed)
            {
                if (!isExcluded(placed.Sweep.Middle))
                    submaps?.Add(placed);
            }
            StartOver();
            return given is null
                ? LidarOdometry.Run(sweeps, settings, listener, Keep, StartOver)
                : InitialOdometry.Run(sweeps, given, run.Settings.Initial.Fixed, settings, listener, Keep, StartOver);
        }
        Adopt(ExcludedTracking.Run(run, recording, Track, context), run);
        UncertaintyFile.Write(run.Folder.PathOf(UncertaintyFile.Name), run.Odometry.Uncertainty);
        run.AddSeconds("read", recording.Seconds);
        submaps?.Finish(run.Odometry, context);
    }
}
