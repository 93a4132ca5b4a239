using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Calls;

namespace CtSlam.Pipeline.Scoring;

/// <summary>One pose file or run folder scored against another, as <c>ctslam eval</c> scores it.</summary>
public sealed class Score
{
    private readonly string pairing;
    private readonly IReadOnlyList<string> warnings;

    private Score(PosePair[] pairs, string pairing, double scale, IReadOnlyList<string> warnings) =>
        (Pairs, this.pairing, Scale, this.warnings, Errors) = (pairs, pairing, scale, warnings, TrajectoryErrors.Of(pairs));

    /// <summary>ATE, RPE and KITTI's drift.</summary>
    public TrajectoryErrors Errors { get; }

    /// <summary>The factor that was applied to the estimate's positions.</summary>
    public double Scale { get; }

    /// <summary>The poses that were compared, with the estimate's moved to the truth's body frame.</summary>
    internal IReadOnlyList<PosePair> Pairs { get; }

    /// <summary>Pairs the poses by time where both have times, and else by row.</summary>
    /// <param name="truthPath">A TUM, KITTI or EuRoC file, a run folder, or a KITTI raw drive.</param>
    /// <param name="estimatePath">A pose file or a run folder.</param>
    /// <param name="context">Takes the warnings.</param>
    /// <param name="fitScale">Whether to fit the estimate's scale too, as for a monocular camera.</param>
    public static Score Of(string truthPath, string estimatePath, RunContext? context = null, bool fitScale = false)
    {
        MessageLog log = new(context ?? new());
        (PosePair[] pairs, string pairing) = FilePairing.Pair(truthPath, estimatePath, log.Context);
        double scale = fitScale ? TruthAlignment.Scale(pairs) : 1;
        pairs = WithEstimates(pairs, pose => pose with { Translation = scale * pose.Translation });
        return new(InOneBodyFrame(pairs, truthPath, estimatePath, log.Context), pairing, scale, log.Warnings);
    }

    /// <summary>
    /// The figures by the keys that <c>eval --json</c> gives them. A figure that the path is too short for is null.
    /// </summary>
    internal static (string Key, double? Value)[] Figures(TrajectoryErrors? errors) =>
    [
        ("ate_m", errors?.AteMetres), ("ate_max_m", errors?.AteMaxMetres), ("rpe_m", errors?.RpeMetres),
        ("rpe_deg", errors?.RpeDegrees),
        ("drift_pct", errors?.DriftPercent), ("drift_deg_per_100m", errors?.DriftDegreesPer100Metres),
        ("pairs", errors?.Pairs), ("path_m", errors?.PathMetres),
    ];

    /// <summary>For a script, with the warnings.</summary>
    public void WriteJson(TextWriter output) => output.Write(JsonFile.Format(writer =>
    {
        writer.WriteStartObject();
        foreach ((string key, double? value) in Figures(Errors))
        {
            if (value is { } number)
                writer.WriteNumber(key, number);
            else
                writer.WriteNull(key);
        }
        writer.WriteString("pairing", pairing);
        writer.WriteNumber("scale", Scale);
        writer.WriteStartArray("warnings");
        foreach (string warning in warnings)
            writer.WriteStringValue(warning);
        writer.WriteEndArray();
        writer.WriteEndObject();
    }));

    /// <summary>For a person.</summary>
    public void WriteText(TextWriter writer)
    {
        writer.WriteLine($"pairs       {Errors.Pairs} ({pairing}), over {Errors.PathMetres:F1} m");
        writer.WriteLine($"ATE         {Errors.AteMetres:F4} m RMS, {Errors.AteMaxMetres:F4} m at most");
        writer.WriteLine($"RPE         {Errors.RpeMetres:F4} m and {Errors.RpeDegrees:F4} degrees from one pair to the next");
        writer.WriteLine(Errors.Drift is { } drift
            ? $"drift       {drift.Percent:F4} % and {drift.DegreesPer100Metres:F4} degrees per 100 m"
            : "drift       not measured: the path is under 100 m");
        if (Scale != 1)
            writer.WriteLine($"scale       {Scale:F4}");
    }

    private static PosePair[] WithEstimates(PosePair[] pairs, Func<Pose, Pose> change) =>
        Array.ConvertAll(pairs, pair => pair with { Estimate = change(pair.Estimate) });

    /// <summary>
    /// KITTI's truth is in camera axes and most estimates are in lidar axes, which would show as a drift of 100 %.
    /// </summary>
    private static PosePair[] InOneBodyFrame(PosePair[] pairs, string truthPath, string estimatePath, RunContext context)
    {
        if (TruthAlignment.Body(pairs) is not { } turn)
            return pairs;
        string found =
            $"{truthPath} and {estimatePath} differ by a constant rotation of {double.RadiansToDegrees(turn.AngleRadians):F0} "
            + "degrees between their body frames, as camera and lidar axes do.";
        if (KittiCalibrationBeside(truthPath) is { } calibration
            && KittiCalibration.ReadCameraFromLidar(calibration) is { } cameraFromLidar
            && WithEstimates(pairs, pose => pose * cameraFromLidar.Inverse()) is { } moved && TruthAlignment.Body(moved) is null)
        {
            context.Warn($"{found} The estimate was moved to the camera with Tr from {calibration}.");
            return moved;
        }
        context.Warn(
            $"{found} The best-fitting rotation was removed, so the figures are rough: the fit also hides a steady bias, "
            + "and an offset between the two bodies counts as error. For exact ones, give both in one body frame.");
        return WithEstimates(pairs, pose => pose * new Pose(turn.Inverse(), Vec3.Zero));
    }

    /// <summary>In KITTI's download, poses/04.txt belongs to sequences/04/calib.txt.</summary>
    private static string? KittiCalibrationBeside(string truthPath)
    {
        string path = Path.GetFullPath(
            Path.Combine(truthPath, "..", "..", "sequences", Path.GetFileNameWithoutExtension(truthPath), "calib.txt"));
        return File.Exists(path) ? path : null;
    }
}
