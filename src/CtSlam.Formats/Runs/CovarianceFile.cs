using System.Text.Json;
using CtSlam.Adjustment;
using CtSlam.Execution;

namespace CtSlam.Formats.Runs;

/// <summary><c>covariance.json</c>: the covariance of the adjusted pose along the drive.</summary>
public static class CovarianceFile
{
    internal const string Name = "covariance.json";
    private const int NewestVersion = 1;

    /// <summary>Reads the file that a run wrote.</summary>
    /// <exception cref="InputException">The file is missing, damaged, or from a later release.</exception>
    public static PoseCovariance Read(string path) => JsonFile.Read(path, NewestVersion, json =>
    {
        IReadOnlyList<StampedCovariance>? poses = JsonSerializer.Deserialize(json, RunJson.Default.StoredCovariance)?.Poses;
        return poses is [_, ..] && poses.All(pose => pose.Matrix.Length == 36)
            && poses.Zip(poses.Skip(1)).All(pair => pair.First.Time <= pair.Second.Time)
                ? new PoseCovariance(poses)
                : throw new JsonException("it needs at least one pose, each with 36 numbers, and all in order of time");
    });

    internal static void Write(string path, PoseCovariance covariance) =>
        JsonFile.Write(path, new(NewestVersion, covariance.Poses), RunJson.Default.StoredCovariance);
}

internal sealed record StoredCovariance(int FormatVersion, IReadOnlyList<StampedCovariance> Poses);
