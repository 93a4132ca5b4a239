using System.Text.Json;
using CtSlam.Execution;
using CtSlam.Odometry;

namespace CtSlam.Formats.Runs;

/// <summary><c>uncertainty.json</c>: the odometry's local uncertainty at each sweep.</summary>
public static class UncertaintyFile
{
    internal const string Name = "uncertainty.json";
    private const int NewestVersion = 1;

    /// <summary>Reads the file that a run wrote.</summary>
    /// <exception cref="InputException">The file is missing, damaged, or from a later release.</exception>
    public static PoseUncertainty Read(string path) => JsonFile.Read(path, NewestVersion, json =>
    {
        IReadOnlyList<StampedSigma>? sweeps = JsonSerializer.Deserialize(json, RunJson.Default.StoredUncertainty)?.Sweeps;
        return sweeps is [_, ..] && sweeps.Zip(sweeps.Skip(1)).All(pair => pair.First.Time <= pair.Second.Time)
            ? new PoseUncertainty(sweeps)
            : throw new JsonException("it needs at least one sweep, and all in order of time");
    });

    internal static void Write(string path, PoseUncertainty uncertainty) =>
        JsonFile.Write(path, new(NewestVersion, uncertainty.Sweeps), RunJson.Default.StoredUncertainty);
}

internal sealed record StoredUncertainty(int FormatVersion, IReadOnlyList<StampedSigma>? Sweeps = null);
