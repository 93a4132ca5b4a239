using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Formats.Tests.Fuzzing;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Batch;
using CtSlam.Pipeline.Exporting;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Simulating;
using CtSlam.Pipeline.Stages;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests.Fuzzing;

/// <summary>Settings, manifests and the files of runs and merges, each with the calls that go on to use what is read.</summary>
internal static class RunFuzzTargets
{
    private static readonly RunContext OneThread = new() { Threads = 1 };
    private static readonly RunOptions Lean = new() { Settings = new() { Stages = new() { Report = false, Map = false } } };
    private static readonly MergeOptions Again = new() { Map = false, Report = false, Force = true };

    public static IReadOnlyList<FuzzTarget> All =>
    [
        Text("settings-toml", DefaultsAsToml(), path => SettingsJson.Of(SettingsToml.Apply(new(), path))),
        Text("set-flags", "odometry.features=600\nodometry.model=gp\nmap.resolution_metres=0.25\nmap.region=0,0,0,9,9,9\n"
            + "gnss.time_offset_seconds=-18\nread.first=3\nstages.loops=false",
            path => SettingsJson.Of(File.ReadAllLines(path).Aggregate(new RunSettings(), (settings, line) =>
                Setting.Assign(settings, line, "--set")))),
        Text("manifest", "# drives\nday 1/drive.bag\npart0.mcap\tpart1.mcap\n\"../quoted 2\"\n/data/3\n",
            path => Manifest.Read(path, _ => { })),
        new("batch-plan", WritePlan) { Mutate = JsonMutator.Mutate, Read = (folder, _) => ReadPlan(folder) },
        OfRun("run-json", "run.json", ExportResumeAndMerge),
        OfRun("trajectory-json", "trajectory.json", ExportResumeAndMerge),
        OfRun("trajectory-tum", "trajectory.tum", ExportResumeAndMerge),
        OfRun("uncertainty-json", "uncertainty.json", folder =>
            UncertaintyFile.Read($"{folder}/run/uncertainty.json").At(Slam.Open($"{folder}/run").SweepTimes[1])),
        OfRun("submaps", "submaps/survey.bin", LoadSubmaps),
        OfRun("surfels", "submaps/surfels.bin", LoadSubmaps),
        new("map-tiles", folder => StoredMap.PathOfPart(Run(folder, new()), 0)) { Read = (folder, _) => LoadMap(folder) },
        new("checkpoint", Interrupt) { Mutate = JsonMutator.Mutate, Read = (folder, _) => ResumeACopy(folder) },
        OfMerge("merge-json", "run.json", folder =>
            GC.KeepAlive(Slam.Merge([$"{folder}/merge"], Fresh($"{folder}/out"), Again, OneThread).Drives)),
        OfMerge("links", "links/1.json", folder =>
            new MergeSteps([$"{folder}/run", $"{folder}/twin"], new($"{folder}/merge"), Lean.Settings).Solve(OneThread)),
    ];

    private static FuzzTarget Text(string name, string text, Action<string> read) => new(name, folder =>
    {
        File.WriteAllText($"{folder}/input.txt", text);
        return $"{folder}/input.txt";
    })
    { Read = (_, path) => read(path) };

    private static FuzzTarget OfRun(string name, string file, Action<string> use) =>
        new(name, folder => $"{Run(folder, Lean)}/{file}")
        {
            Mutate = file.EndsWith(".json", StringComparison.Ordinal) ? JsonMutator.Mutate : Mutator.Mutate,
            Read = (folder, _) => use(folder),
        };

    private static FuzzTarget OfMerge(string name, string file, Action<string> use) => OfRun(name, file, use) with
    {
        Prepare = folder =>
        {
            Copy(Run(folder, Lean), $"{folder}/twin");
            return $"{Slam.Merge([$"{folder}/run", $"{folder}/twin"], $"{folder}/merge", Again, OneThread).Folder}/{file}";
        },
    };

    private static string DefaultsAsToml()
    {
        using StringWriter text = new();
        SettingsToml.Write(text, new());
        return string.Join('\n', text.ToString().Split('\n').Where(line => !line.StartsWith('#')));
    }

    private static string Run(string folder, RunOptions options, RunContext? context = null)
    {
        SimulatedDrive drive = (Scenes.HardBraking() with { Seconds = 0.6 }).WithResolution(32, 256);
        SimulatedFolder.Write(drive, $"{folder}/drive", force: false, OneThread);
        return Slam.Run([$"{folder}/drive"], $"{folder}/run", options, context ?? OneThread).Folder;
    }

    private static void ExportResumeAndMerge(string folder)
    {
        SlamResult run = Slam.Open($"{folder}/run");
        GC.KeepAlive((run.Verdict, run.Loops, run.Drives, run.OnMap, run.Settings));
        File.Delete($"{folder}/poses.tum");
        RunExport.Write(run.Folder, $"{folder}/poses.tum", new(), OneThread);
        Slam.Merge([run.Folder], Fresh($"{folder}/out"), Again, OneThread);
        EarlierRun.Finished(RunPipeline.Request(new([$"{folder}/drive"]), run.Folder, Lean with { Resume = true }));
    }

    private static void LoadSubmaps(string folder) =>
        GC.KeepAlive(new SubmapFolder($"{folder}/run").Read().Keyframes.Select(keyframe => keyframe.Load()).ToList());

    private static void LoadMap(string folder)
    {
        GC.KeepAlive(RunMap.Points($"{folder}/run").Count());
        using StoredMap map = StoredMap.Open($"{folder}/run");
        foreach (var view in map.Parts[0].Views)
            map.Parts[0].Read(view).Dispose();
    }

    /// <summary>Stops the run as its refinement begins.</summary>
    private static string Interrupt(string folder)
    {
        using CancellationTokenSource stop = new();
        try
        {
            Run(folder, Lean, OneThread with { Cancellation = stop.Token, BeginStage = stage => StopAt(stage, stop) });
        }
        catch (OperationCanceledException)
        {
            return $"{folder}/run/{RunFolder.CheckpointName}";
        }
        throw new InvalidOperationException("The run was not interrupted.");
    }

    private static void StopAt(string stage, CancellationTokenSource stop)
    {
        if (stage == "refine")
            stop.Cancel();
    }

    private static void ResumeACopy(string folder)
    {
        Copy($"{folder}/run", Fresh($"{folder}/copy"));
        // One that cannot be read only makes the run start again.
        new RunFolder($"{folder}/copy").ReadCheckpoint();
        Slam.Run([$"{folder}/drive"], $"{folder}/copy", Lean with { Resume = true }, OneThread);
    }

    private static string WritePlan(string folder)
    {
        BatchRecording[] recordings = [new("a", ["/data/a"]), new("b", ["/data/b0", "/data/b1"])];
        new BatchFolder(folder).WritePlan(new(BatchFolder.FormatVersion, "local", recordings, 2, SettingsJson.Of(new())));
        return $"{folder}/batch/plan.json";
    }

    private static void ReadPlan(string folder)
    {
        BatchFolder batch = new(folder);
        BatchPlan plan = batch.ReadPlan();
        GC.KeepAlive((SettingsJson.Read(plan.Settings, folder), plan.Jobs().Select(plan.Describe).ToList()));
        GC.KeepAlive(plan.Recordings.Select(recording => Path.GetFullPath(batch.RunOf(recording).Path)).ToList());
    }

    private static string Fresh(string folder)
    {
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
        return folder;
    }

    private static void Copy(string from, string to)
    {
        foreach (string file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }
}
