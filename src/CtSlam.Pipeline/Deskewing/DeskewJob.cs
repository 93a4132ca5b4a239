using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Odometry;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Deskewing;

/// <summary>Opens a recording and its motion, and writes the deskewed sweeps.</summary>
internal static class DeskewJob
{
    public static DeskewResult Run(
        RecordingInput input, MotionSource source, string output, DeskewOptions options, RunContext caller)
    {
        if (options.Reference == DeskewReference.World && !source.HasWorld)
        {
            throw new InputException(
                "--reference", null, "an IMU alone gives no place in the world",
                "Choose start, mid or end, or use --trajectory.");
        }
        MessageLog log = new(caller);
        RunContext context = log.Context;
        ReadSettings read = input.Resolve(options.Read, source.Read) with { KeepOtherFields = true };
        new RunSettings { Read = read }.Check();
        IRecording recording = input.Open(read, context);
        DeskewTrial.Settle(recording, context);
        DeskewedFolder folder = new(output, recording, context);
        folder.Check([.. input.Paths, .. source.Run?.Inputs ?? []], options.Force);
        if (source.Run is { Trusted: false })
            context.Warn($"part of {source.Name} cannot be trusted; see the warnings in its {RunFolder.SummaryName}.");

        BodyMotion motion = source.Open(
            recording, () => (recording as Recording)?.Whole() ?? input.Open(read.Whole(), new()), context);
        context.BeginStage("deskew");
        DeskewCounts counts =
            folder.Write(motion, Extrinsics(recording, source.Run), Corrections(recording, source), options.Reference);
        return counts.Written > 0 ? new(counts.Written, counts.Refused, counts.Missed, log.Warnings) : throw new InputException(
            source.Name ?? recording.Name, null, "its motion covers none of the sweeps",
            "Check that it is this recording's, and on the lidar's clock.");
    }

    private static LidarCorrection[] Corrections(IRecording recording, MotionSource source) =>
        [.. recording.Lidars.Select(lidar =>
            source.Run?.Lidars.FirstOrDefault(known => known.Name == lidar.Name)?.Correction(source.Name!)
            ?? LidarCorrection.None)];

    /// <summary>Each lidar's as the run refined them, or else as the recording states them.</summary>
    private static Pose[] Extrinsics(IRecording recording, RunSummary? run) =>
        [.. recording.Lidars.Select(lidar =>
            run?.Lidars.FirstOrDefault(known => known.Name == lidar.Name)?.BodyFromLidar ?? lidar.BodyFromLidar)];
}
