using CtSlam.Formats.Inspection;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;

namespace CtSlam.Pipeline.Describing;

/// <summary>What <c>info</c> prints for a person.</summary>
internal static class FactsText
{
    public static void Write(TextWriter output, RecordingFacts facts, int warnings)
    {
        void Line(string label, string text) => output.WriteLine($"  {label,-12} {text}");
        output.WriteLine($"{facts.Name} ({facts.Format})");
        foreach ((int index, LidarFacts lidar) in facts.Lidars.Index())
        {
            output.WriteLine($"lidar {lidar.Name}");
            Line("sweeps", Amount(lidar.Sweeps, lidar.SweepsChecked, lidar.Cadence));
            Line("span", Span(lidar.Cadence, lidar.Last, lidar.AllGapsAreKnown));
            Line("points", $"{lidar.FirstSweepPoints} in the first sweep; a sweep takes {Words.Number(lidar.SweepSeconds)} s");
            Line("point times", lidar.PointTimes);
            if (index > 0)
                Line("mounting", Extrinsics(lidar.BodyFromLidar));
        }
        foreach ((int index, ImuFacts imu) in facts.Imus.Index())
        {
            output.WriteLine($"IMU {imu.Name}{(index > 0 ? " (used only if chosen with --imu)" : "")}");
            Line("samples", Amount(imu.Samples, imu.SamplesChecked, imu.Cadence));
            Line("span", Span(imu.Cadence, imu.Last, imu.Last is not null));
            Line("units", $"{imu.GyroUnit} and {imu.AccelUnit ?? "unknown"}; "
                + $"{(imu.ClippedSamples == 0 ? "none" : imu.ClippedSamples)} clipped");
            Line("mounting", imu.ImuFromBody is Pose imuFromBody ? Extrinsics(imuFromBody) : "not stated; a run estimates it");
        }
        foreach (string name in facts.Gnss)
            output.WriteLine($"GNSS {name} (used only with --gnss {name})");
        output.WriteLine(warnings == 0 ? "Nothing looks wrong." : $"{Words.Count(warnings, "warning")}, on standard error.");
    }

    private static string Amount(int total, int examined, Cadence? cadence) =>
        $"{total}{(cadence?.RateHertz is double rate ? $" at {Words.Number(Math.Round(rate, 1))} Hz" : "")}"
        + (examined < total ? $"; the first {examined} were checked" : "");

    private static string Span(Cadence? cadence, Timestamp? last, bool isWhole) => cadence is null ? "none"
        : (last is not null ? $"{Words.Number(last.Value - cadence.First)} s from" : "from")
            + $" {Words.Number(cadence.First.Seconds)}{Date(cadence.First)}; "
            + $"{cadence.DescribeGaps() ?? (isWhole ? "no gaps" : "no gaps so far")}";

    /// <summary>Nothing for a clock that counts from power-on.</summary>
    private static string Date(Timestamp time) => time.Seconds < 3e8 ? "" : $" ({DateTime.UnixEpoch.AddSeconds(time.Seconds):u})";

    private static string Extrinsics(Pose pose) => $"{Words.Number(pose.Translation.Length)} m from the first lidar, "
        + $"turned by {Words.Number(Math.Round(double.RadiansToDegrees(pose.Rotation.AngleRadians), 1))} degrees";
}
