using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Poses;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Experiments.Degrading;

/// <summary>A clean drive of about ten seconds, held in memory, with its truth.</summary>
internal sealed record StudyDrive(string Name, DegradedRecording Clean, IReadOnlyList<StampedPose> Truth)
{
    private const int MostSweeps = 110;

    public static IReadOnlyList<string> SceneNames { get; } =
        ["street", "hills", "block", "highway", "braking", "handheld", "forest", "alike"];

    public static StudyDrive Simulated(string scene, int seed)
    {
        SimulatedDrive drive = Scenes.ByName[scene](seed);
        drive = drive.WithResolution(Math.Min(32, drive.FullResolution.Beams), 1024);
        drive = drive with { Seconds = Math.Min(drive.Seconds, 11) };
        return Of(scene, drive, drive.TruePoses());
    }

    /// <summary>Of a longer drive, the seed picks the part.</summary>
    public static StudyDrive Real(string path, string truthPath, int seed)
    {
        int spare = Math.Max(0, Recordings.Open([path]).Lidars[0].ExpectedSweeps - MostSweeps);
        ReadSettings part = new() { First = (int)new Noise(seed).Between(0, spare), Count = MostSweeps };
        return Of(Path.GetFileNameWithoutExtension(truthPath), Recordings.Open([path], part), PoseReader.Read(truthPath));
    }

    /// <summary>The RMS error of position after alignment, and the largest of attitude against the first pose.</summary>
    public (double Metres, double Degrees) ErrorOf(DegradedRecording degraded, Trajectory estimate)
    {
        StampedPose[] poses = [.. degraded.TrueTimes.Where(time => estimate.Covers(time.Key))
            .Select(time => new StampedPose(time.Value, estimate.PoseAt(time.Key)))];
        PosePair[] pairs = PosePairing.ByTime(Truth, poses).Pairs;
        return (TrajectoryErrors.Of(pairs).AteMetres,
            double.RadiansToDegrees(pairs.Max(pair => pairs[0].ErrorTo(pair).Rotation.AngleRadians)));
    }

    private static StudyDrive Of(string name, IRecording recording, IReadOnlyList<StampedPose> truth)
    {
        DecodedRecording decoded = DecodedRecording.Of(recording, new MemoryStream(), new RunContext());
        Timestamp[] middles = [.. decoded.ReadSweeps().Select(sweep =>
        {
            using (sweep)
                return sweep.Middle;
        })];
        return new(name, new(decoded, middles[0], middles[^1] - middles[0]), truth);
    }
}
