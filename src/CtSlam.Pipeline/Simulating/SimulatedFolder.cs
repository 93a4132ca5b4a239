using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Points;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Guarding;
using CtSlam.Sensors;
using CtSlam.Simulation;

namespace CtSlam.Pipeline.Simulating;

/// <summary>Writes a simulated drive's first lidar and its IMU as a plain folder of scans, with the truth beside them.</summary>
internal static partial class SimulatedFolder
{
    public const string TruthName = "truth.tum";
    private const string ScansName = "scans", TimesName = "times.txt", ImuName = "imu.csv", ExtrinsicsName = "imu_from_lidar.txt";
    private const string Signature = "simulated by CtSlam";
    private const string PartialName = $".{ScansName}.partial";

    private const string ScanKind = $@"{FileKinds.Ply}element vertex \d+\n(property float (x|y|z|intensity|time)\n){{4,5}}"
        + @"(property ushort ring\n)?end_header\n";

    /// <summary>The files beside the scans, and how each begins. The truth marks the folder as ours, so it goes last.</summary>
    private static readonly OrderedDictionary<string, string> SideKinds = new()
    {
        [TimesName] = $@"{FileKinds.Number}\n",
        [ImuName] = $@"time,wx,wy,wz,ax,ay,az\n{FileKinds.Number}(,{FileKinds.Number}){{6}}\n",
        [ExtrinsicsName] = $@"({FileKinds.Number}[ \n]){{12}}0 0 0 1\n",
        [TruthName] = $"# {Signature}",
    };

    public static IEnumerable<string> SideNames => SideKinds.Keys;

    /// <summary>With <paramref name="force"/> it replaces an earlier simulation, never a real recording or an input.</summary>
    public static void Write(SimulatedDrive drive, string path, bool force, RunContext context, params IEnumerable<string> inputs)
    {
        RunFolder folder = new(path);
        using IDisposable claim = OutputGuard.Claim(path);
        MakeRoom(folder, force, inputs);
        // The truth comes first, since it marks the folder as ours; the scans come last, and all at once.
        PoseWriter.WriteTum(
            folder.PathOf(TruthName), drive.TruePoses(), $"{Signature}: {drive.Name}, seed {drive.Seed}; time x y z qx qy qz qw");
        if (drive.ReadImu() is { ImuFromBody: { } extrinsics } imu)
            WriteImu(folder, imu.Samples, extrinsics);

        try
        {
            RemovePartial(folder);
            Timestamp[] starts = WriteScans(drive, folder.PathOf(PartialName), context);
            AtomicFile.WriteText(folder.PathOf(TimesName), string.Concat(starts.Select(start => $"{start}\n")));
            MoveScans(folder);
        }
        finally
        {
            RemovePartial(folder);
        }
    }

    private static void MakeRoom(RunFolder folder, bool force, IEnumerable<string> inputs)
    {
        bool IsOwn(string name) => FileKinds.Begins(folder.PathOf(name), SideKinds.GetValueOrDefault(name, ScanKind));
        bool isSimulation = IsOwn(TruthName);
        string[] scans = [.. folder.NamesIn(ScansName).Where(name => !isSimulation || ScanName().IsMatch(name))];
        string[] planned = [.. scans.Union([$"{ScansName}/000000.ply"]), .. SideNames];
        OutputGuard guard = new(folder, planned, isSimulation ? planned.Where(IsOwn) : []);
        guard.KeepOffInputs(inputs);
        guard.KeepOffStrangers("simulation");
        if (!force && scans.Length > 0)
            throw new InputException(folder.Path, null, "it already holds a simulated drive", "Add --force to overwrite it.");
        guard.Clear();
    }

    private static void MoveScans(RunFolder folder)
    {
        if (!folder.Has(ScansName))
            Directory.Move(folder.PathOf(PartialName), folder.PathOf(ScansName));
        // Someone else's files have kept the earlier folder in place.
        foreach (string scan in folder.NamesIn(PartialName))
            File.Move(folder.PathOf(scan), Path.Combine(folder.PathOf(ScansName), Path.GetFileName(scan)));
    }

    private static void RemovePartial(RunFolder folder)
    {
        if (folder.Has(PartialName))
            Directory.Delete(folder.PathOf(PartialName), recursive: true);
    }

    [GeneratedRegex(@"/[0-9]{6}\.ply$")]
    private static partial Regex ScanName();

    private static Timestamp[] WriteScans(SimulatedDrive drive, string folder, RunContext context)
    {
        Timestamp[] starts = new Timestamp[drive.Lidars[0].ExpectedSweeps];
        int done = 0;
        context.ForEach(starts.Length, index =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            using Sweep sweep = drive.Trace(index);
            starts[index] = sweep.Start;
            WriteScan(sweep, Path.Combine(folder, $"{index:D6}.ply"));
            context.Progress(Interlocked.Increment(ref done) / (double)starts.Length);
        });
        return starts;
    }

    private static void WriteScan(Sweep sweep, string path)
    {
        bool hasTimes = sweep.DurationSeconds > 0;
        List<PointField> fields =
            [.. ((string[])["x", "y", "z", "intensity"]).Select(name => new PointField(name, ScalarType.Float32))];
        if (hasTimes)
            fields.Add(new("time", ScalarType.Float32));
        if (sweep.HasRings)
            fields.Add(new("ring", ScalarType.UInt16));
        CloudWriter.Write(path, new(sweep.Count, [.. fields]), writer =>
        {
            writer.Begin(sweep.Count);
            writer.Put<float>(0, sweep.X);
            writer.Put<float>(1, sweep.Y);
            writer.Put<float>(2, sweep.Z);
            writer.Put<float>(3, sweep.Intensity);
            if (hasTimes)
                writer.Put<float>(4, sweep.OffsetSeconds);
            if (sweep.HasRings)
                writer.Put<ushort>(fields.Count - 1, sweep.Ring);
            writer.End();
        });
    }

    private static void WriteImu(RunFolder folder, IReadOnlyList<ImuSample> samples, Pose imuFromLidar)
    {
        static string Join(Vec3 v, char separator) =>
            FormattableString.Invariant($"{v.X:F9}{separator}{v.Y:F9}{separator}{v.Z:F9}");
        AtomicFile.WriteText(folder.PathOf(ImuName), writer =>
        {
            writer.WriteLine("time,wx,wy,wz,ax,ay,az");
            foreach (ImuSample sample in samples)
                writer.WriteLine($"{sample.Time},{Join(sample.AngularVelocity, ',')},{Join(sample.SpecificForce, ',')}");
        });
        Mat3 rotation = imuFromLidar.Rotation.ToMatrix();
        IEnumerable<string> rows = Enumerable.Range(0, 3)
            .Select(row => FormattableString.Invariant($"{Join(rotation[row], ' ')} {imuFromLidar.Translation[row]:F9}\n"));
        AtomicFile.WriteText(folder.PathOf(ExtrinsicsName), string.Concat(rows) + "0 0 0 1\n");
    }
}
