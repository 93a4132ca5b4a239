using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Fuzzing;

/// <summary>A parser, and a valid input for it.</summary>
/// <param name="Name">What to call it on the command line.</param>
/// <param name="Prepare">Writes the input into an empty folder, and returns the path of the file to damage.</param>
internal sealed record FuzzTarget(string Name, Func<string, string> Prepare)
{
    /// <summary>Reads the input, given the folder and the damaged file. By default that file is opened as a recording.</summary>
    public Action<string, string> Read { get; init; } = (_, file) => Fuzzer.ReadAll(file);

    public Func<byte[], Random, byte[]> Mutate { get; init; } = Mutator.Mutate;

    /// <summary>Makes checksums right again, so that the damage reaches what lies behind them.</summary>
    public Func<byte[], byte[]> Reseal { get; init; } = bytes => bytes;
}

/// <summary>How a parser fared. A failure is anything but a result or an input error, within the memory cap.</summary>
internal sealed record FuzzResult(int Read, int Refused, long MostBytes, IReadOnlyList<string> Failures);

internal static class Fuzzer
{
    /// <summary>The most that one read of a file of a few kilobytes may allocate.</summary>
    public const long CapBytes = 64 << 20;

    /// <summary>Case n is the same on every run.</summary>
    public static FuzzResult Run(FuzzTarget target, int cases, int firstCase = 0)
    {
        using TemporaryFolder folder = new();
        string path = target.Prepare(folder.Path);
        byte[] valid = File.ReadAllBytes(path);
        target.Read(folder.Path, path);

        (int read, int refused, long most) = (0, 0, 0);
        List<string> failures = [];
        for (int number = firstCase; number < firstCase + cases; number++)
        {
            Replace(path, target.Reseal(target.Mutate(valid, new(number))));
            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                target.Read(folder.Path, path);
                read++;
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                failures.Add($"{target.Name}, case {number}: {error}");
            }
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            most = Math.Max(most, allocated);
            if (allocated > CapBytes)
                failures.Add($"{target.Name}, case {number}: {allocated} bytes were allocated");
        }
        return new(read, refused, most, failures);
    }

    /// <summary>Reads all that a recording holds, and throws if it breaks a promise that the estimator relies on.</summary>
    public static void ReadAll(string path)
    {
        Recording recording = Recordings.Open([path], new() { MotionCompensated = false });
        IReadOnlyList<ImuSample> samples = recording.ReadImu()?.Samples ?? [];
        Require(samples.Zip(samples.Skip(1)).All(pair => pair.First.Time < pair.Second.Time), "IMU times rise");
        Require(
            samples.All(sample => sample.AngularVelocity.IsFinite && sample.SpecificForce.IsFinite), "IMU samples are finite");
        foreach (string name in recording.GnssNames)
            recording.ReadGnss(name);

        Timestamp? end = null;
        foreach (Sweep sweep in recording.ReadSweeps())
        {
            using (sweep)
            {
                Require(!(sweep.End < end), "sweeps come in order");
                end = sweep.End;
                (float first, float last) = Spans.Extent<float>(sweep.OffsetSeconds);
                Require(first >= 0 && last <= sweep.DurationSeconds + 1e-6, "offsets lie within the sweep");
                Require(IsFinite(sweep.X)
                    && IsFinite(sweep.Y) && IsFinite(sweep.Z) && IsFinite(sweep.Intensity), "points are finite");
            }
        }
    }

    private static bool IsFinite(Span<float> values) => float.IsFinite(Spans.Extent<float>(values).Min);

    private static void Require(bool holds, string promise)
    {
        if (!holds)
            throw new InvalidOperationException($"It does not hold that {promise}.");
    }

    /// <summary>Writes over the old bytes: some file systems flush a file to disk when it is emptied and written again.</summary>
    private static void Replace(string path, byte[] bytes)
    {
        using FileStream file = new(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        file.Write(bytes);
        file.SetLength(bytes.Length);
    }
}
