using CtSlam.Formats;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline.Settings;
using CtSlam.Places;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Runs;

/// <summary>What the stages share. All that they can set is kept in the checkpoint.</summary>
internal sealed class RunState(RunRequest request, IRecording recording, RunSummary summary)
{
    public RunRequest Request => request;

    public RunFolder Folder { get; } = request.Folder;

    public RunSettings Settings => request.Settings;

    /// <summary>With the lidars' corrections as they now stand.</summary>
    public IRecording Recording => CorrectedRecording.Of(recording, Corrections);

    public IRecording Uncorrected => recording;

    /// <summary>The lidars of the run that <c>adjust.calibration</c> names; empty if it is unset.</summary>
    public IReadOnlyList<LidarSummary> GivenLidars { get; } =
        GivenCalibration.Read(request.Settings.Adjust.Calibration, recording.Lidars.Count);

    /// <summary>What is added to each lidar's returns; empty for nothing.</summary>
    public IReadOnlyList<LidarCorrection> Corrections =>
        [.. (HasResults ? Summary.Lidars : GivenLidars).Select(lidar => lidar.Correction(Folder.PathOf(RunFolder.SummaryName)))];

    /// <summary>The uncorrected one, unless it is the caller's own, which has nothing but sweeps and IMU samples.</summary>
    public Recording? Files => recording as Recording;

    /// <summary>When the recording's first sweep begins, whatever range of it is run.</summary>
    public Timestamp RecordingStart => (Files?.Start ?? ((OwnRecording)recording).Start).Value;

    /// <summary>The run that <c>--from</c> names, if any.</summary>
    public SourceRun? From => request.From;

    /// <summary><c>run.json</c> as it stands.</summary>
    public RunSummary Summary { get; set; } = summary;

    /// <summary>Set by the first stage. Its trajectory becomes the best so far.</summary>
    public OdometryResult Odometry
    {
        get => field ?? throw new InvalidOperationException("Odometry has not run.");
        set => (field, Trajectory, HasResults) = (value, value.Trajectory, true);
    }

    /// <summary>The best so far. It must cover the odometry's sweeps, and is written after each stage that replaces it.</summary>
    public Trajectory Trajectory
    {
        get => field ?? throw new InvalidOperationException("Odometry has not run.");
        set;
    }

    /// <summary>When the trajectory meets a fix.</summary>
    public IReadOnlyList<Timestamp> FixTimes { get; set; } = [];

    /// <summary>As the verdict left them.</summary>
    public IReadOnlyList<WeakSpan> WeakSpans =>
        [.. Summary.WeakSpans.Select(span => new WeakSpan(span.FromTime, span.ToTime, span.Cause, span.Trusted))];

    public bool HasResults { get; private set; }

    /// <summary>The submaps that the odometry left, placed by the best trajectory so far.</summary>
    public Drive ReadDrive() => new(new SubmapFolder(Folder.Path).Read(), Trajectory);

    public void WriteTrajectory()
    {
        Folder.WriteTrajectory(Trajectory, Odometry.SweepTimes);
        if (Files is { CameraFromLidar: { } cameraFromLidar } kitti)
            KittiRows.Write(this, kitti, cameraFromLidar);
    }

    public void AddSeconds(string key, double seconds) =>
        Summary.Seconds[key] = Math.Round(Summary.Seconds.GetValueOrDefault(key) + seconds, 4);
}
