namespace CtSlam.Cli.Tests.Guarding;

/// <summary>Wherever a command's output is aimed, with --force, no byte of an input or of a stranger's file changes.</summary>
public sealed class NoHarmTests(Workplace place) : IClassFixture<Workplace>, IDisposable
{
    private const string Precious = "precious";
    private readonly TemporaryFolder folder = new();
    private int made;

    public static TheoryData<string> FolderCommands =>
        ["run", "demo", "compare", "merge", "localize", "batch", "deskew", "simulate"];

    public static TheoryData<string> FileCommands => ["export", "export-map", "colorize"];

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [MemberData(nameof(FolderCommands))]
    [MemberData(nameof(FileCommands))]
    public void NoInputIsWrittenByAnyOfItsNames(string command)
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        var inputs = place.CallOf(command).Inputs.Select(name => place[name]).ToArray();
        var files = inputs.SelectMany(FilesIn).ToArray();
        var before = Bytes(files);
        // New sweeps may lie in a run's folder, and a simulation reads nothing.
        var mayAdd = command is "simulate" or "deskew";
        // A demo's recording lies below its output. A folder that merely holds an input may be written in, which takes time.
        var folders = inputs.Concat(inputs.Take(1).SelectMany(Directory.GetDirectories)).Where(path => path != place["side"]);
        if (command is "demo")
            folders = [Path.GetDirectoryName(Link(Fresh("recording"), place["raw"]))!, place["raw/imu.csv"]];

        foreach (var target in files.Concat(folders))
        {
            var throughFolder = Path.Combine(Link(Fresh("link"), Path.GetDirectoryName(target)!), Path.GetFileName(target));
            string[] names =
                [target, Path.GetRelativePath(".", target), Link(Fresh(Path.GetFileName(target)), target), throughFolder];
            foreach (var name in names)
            {
                var call = Aim(command, name);
                Assert.True(call.ExitCode == 2 || (mayAdd && call.ExitCode == 0), $"{name}: {call.Error}");
            }
        }

        Assert.Equal(before, Bytes(files));
        var added = inputs.SelectMany(FilesIn).Except(files).ToList();
        Assert.True(mayAdd || added.Count == 0, added.FirstOrDefault());
        added.ForEach(File.Delete);
    }

    [SkippableTheory]
    [MemberData(nameof(FolderCommands))]
    public void OnlyItsOwnFilesGiveWay(string command)
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        var own = Fresh("own");
        AssertWrites(Aim(command, own));
        var names = FilesIn(own).Select(file => Path.GetRelativePath(own, file)).ToArray();
        // A batch's runs are guarded by jobs in other processes, as any run is.
        var results = names.Where(name => command is not "batch" || name.Split('/')[0] is not ("runs" or "batch")).ToArray();

        foreach (var name in names)
            AssertKept(command, Fresh("out"), name);
        foreach (var name in results.Where(name => !name.EndsWith("surfels.bin", StringComparison.Ordinal)))
        {
            var (path, aside) = (Path.Combine(own, name), Fresh("aside"));
            File.Move(path, aside);
            AssertKept(command, own, name);
            File.Delete(path);
            Link(path, aside);
            Assert.Equal(2, Aim(command, own).ExitCode);
            File.Move(aside, path, overwrite: true);
        }
        var other = Fresh("other");
        Put(Path.Combine(other, "run.json"), """{"format_version": 1}""");
        AssertKept(command, other, [.. names.Where(name => name != "run.json")]);
        Assert.Equal("""{"format_version": 1}""", File.ReadAllText(Path.Combine(other, "run.json")));

        string[] strangers =
        [
            .. Directory.GetDirectories(own, "*", SearchOption.AllDirectories).Append(own)
                .SelectMany(inner => new[] { Path.Combine(inner, "notes.md"), Path.Combine(inner, "mine", "trajectory.tum") }),
        ];
        Array.ForEach(strangers, path => Put(path, Precious));
        AssertWrites(Aim(command, own));
        Assert.All(strangers, path => Assert.Equal(Precious, File.ReadAllText(path)));
        Assert.Equal(names, FilesIn(own).Except(strangers).Select(file => Path.GetRelativePath(own, file)));
    }

    [Theory]
    [InlineData("export", "a.tum")]
    [InlineData("export-map", "a.csv")]
    [InlineData("export-map", "a.kitti.txt")]
    [InlineData("export-map", "a.ply")]
    [InlineData("export-map", "a.pcd")]
    [InlineData("export-map", "a.las")]
    [InlineData("export-map", "a.copc.laz")]
    [InlineData("colorize", "a.ply")]
    public void AnExportReplacesOnlyAnExportOrAnEmptyFile(string command, string name)
    {
        File.WriteAllText(folder[name], "");
        AssertWrites(Aim(command, folder[name]));
        AssertWrites(Aim(command, folder[name]));

        foreach (var bytes in new[] { "0 0 0 0 0 0 0 1\n"u8.ToArray(), File.ReadAllBytes(place["raw/scans/000000.ply"]) })
        {
            File.WriteAllBytes(folder[name], bytes);
            Assert.Contains("which no export wrote", Aim(command, folder[name]).Error);
            Assert.Equal(bytes, File.ReadAllBytes(folder[name]));
        }
    }

    [Fact]
    public void AnExportMayLieBesideTheRecordingButNotJoinIt()
    {
        Call.Succeed("export", place["run"], "-o", place["raw/estimate.ply"]);
        Call.Succeed("export", place["run"], "-o", place["raw/estimate.ply"]);
        File.Delete(place["raw/estimate.ply"]);

        Assert.Contains("among the input", Call.Refuse("export", place["run"], "-o", place["raw/scans/000009.ply"]));
        Assert.Contains(
            "among the input", Call.Refuse("export", place["run"], "-o", place["raw/timestamps.txt"], "--format", "tum"));
    }

    [Fact]
    public void AnotherRunsFilesAreNotTakenForOwn()
    {
        Call.Succeed("merge", place["run"], "-o", folder["merge"], "--no-map", "--no-report");
        Call.Succeed("compare", place["raw"], "-o", folder["compare"], "--models", "linear", "--no-imu", "--no-report");
        string[] runs = [folder["merge/drives/mine"], folder["compare/variants/7-se3"]];
        Array.ForEach(runs, run => Call.Succeed("run", place["raw"], "-o", run, "--odometry-only", "--no-imu"));
        var files = runs.SelectMany(FilesIn).ToArray();
        var before = Bytes(files);

        AssertWrites(Aim("merge", folder["merge"]));
        AssertWrites(Aim("compare", folder["compare"]));
        Assert.Contains("another run's", Aim("export", Path.Combine(runs[0], "trajectory.tum")).Error);

        Assert.Equal(before, Bytes(files));
    }

    [Fact]
    public void AnotherProgramsLockIsLeft() => AssertKept("run", folder["out"], ".lock");

    private static IEnumerable<string> FilesIn(string path) => Directory.GetFiles(path, "*", SearchOption.AllDirectories).Order();

    private static byte[][] Bytes(string[] files) => [.. files.Select(File.ReadAllBytes)];

    private static void AssertWrites(Call call) => Assert.True(call.ExitCode is 0 or 3, call.Error);

    private static string Link(string path, string target) => File.CreateSymbolicLink(path, target).FullName;

    private static void Put(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
    }

    private string Fresh(string name) => Path.Combine(Directory.CreateDirectory(folder[$"{made++}"]).FullName, name);

    private Call Aim(string command, string output) => Call.Run(
        [.. place.CallOf(command).Words, "-o", output, .. command is ['e', ..] or "colorize" ? [] : new[] { "--force" }]);

    private void AssertKept(string command, string output, params string[] names)
    {
        Array.ForEach(names, name => Put(Path.Combine(output, name), Precious));
        var call = Aim(command, output);
        Assert.True(call.ExitCode == 2, $"{names[0]}: {call.Error}");
        Assert.All(names, name => Assert.Equal(Precious, File.ReadAllText(Path.Combine(output, name))));
    }
}
