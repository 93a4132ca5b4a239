using System.IO.Hashing;
using System.Runtime.InteropServices;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Runs;

/// <summary>Signs of whether a run's inputs have changed.</summary>
internal static class InputDigest
{
    /// <summary>Of every byte of each file, by its path.</summary>
    public static OrderedDictionary<string, string> OfFiles(IEnumerable<string> paths) =>
        new(paths.Select(path => KeyValuePair.Create(path, OfFile(path))));

    /// <summary>A recording is too long to read for this: of its lidars, its length, its first sweep and its IMU.</summary>
    public static string Of(IRecording recording, bool withImu)
    {
        XxHash64 hash = new();
        void Add<T>(params ReadOnlySpan<T> values)
            where T : struct => hash.Append(MemoryMarshal.AsBytes(values));

        foreach (Lidar lidar in recording.Lidars)
        {
            Add(lidar.ExpectedSweeps);
            Add(lidar.BodyFromLidar);
        }
        using Sweep? first = recording.ReadSweeps().FirstOrDefault();
        if (first is not null)
        {
            Add(first.Start, first.End);
            Add<float>(first.X);
        }
        if (withImu && recording.ReadImu() is { } imu)
        {
            Add<ImuSample>([.. imu.Samples]);
            Add(imu.ImuFromBody ?? default);
        }
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    private static string OfFile(string path)
    {
        XxHash64 hash = new();
        // What is taken from a pipe would be lost to its reader. A named one has no length, and must not even be opened.
        using FileStream? file = new FileInfo(path).Length > 0 ? InputFiles.Open(path) : null;
        if (file is { CanSeek: true })
            hash.Append(file);
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}
