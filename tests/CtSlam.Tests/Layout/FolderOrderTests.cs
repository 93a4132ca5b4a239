using System.Runtime.CompilerServices;

namespace CtSlam.Tests.Layout;

/// <summary>
/// Within a project, a folder uses only those before it. A file at a project's top has a place of its own, or shares one by "+".
/// </summary>
public class FolderOrderTests
{
    private static readonly Dictionary<string, string> Orders = new()
    {
        ["CtSlam.Formats"] = "AtomicFile+ScratchFile+ReadSettings Reading Text Coordinates Points Laz Clouds Poses "
            + "Sources Checks Timing Sweeps "
            + "Folders Kitti RangeImages Streams Bags Ouster Velodyne Captures Ros Recording NestedDrives Recordings "
            + "Inspection Gnss Cameras Runs Maps Submaps",
        ["CtSlam"] = "Execution Geometry Geodesy Solving Voxels Trajectories Sensors Inertial Intensity Registration "
            + "Odometry Places Refinement Adjustment Initial Mapping Verdicts Evaluation",
        ["CtSlam.Simulation"] = "Noise Worlds Motions Sensors SweepTracer+SimulatedDrive Scenery Scenes",
        ["CtSlam.Pipeline"] = "Calls Settings RunOptions MergeOptions RunInterruptedException Guarding SlamResult Scoring Runs "
            + "Report Merging Stages Deskewing Slam Describing Comparing Simulating Exporting Colouring Batch",
        ["CtSlam.Cli"] = "Shell Commands Program",
    };

    public static TheoryData<string> Projects => [.. Orders.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void AFolderUsesOnlyThoseBeforeIt(string project)
    {
        var breaches = new SourceTree(Path.Combine(Checkout(), "src", project)).Breaches(Orders[project].Split(' '));
        Assert.True(breaches.Count == 0, string.Join('\n', breaches));
    }

    [Theory]
    [InlineData("using Lib.High;", "Low/A.cs uses High")]
    [InlineData("using static Lib.High.B;", "Low/A.cs uses High")]
    [InlineData("class C : High.B;", "Low/A.cs uses High")]
    [InlineData("class C { string Text => $\"{Top.Name}\"; }", "Low/A.cs uses Top")]
    [InlineData("class C { string Text => \"Top\"; } // High.B", null)]
    public void AUseOfALaterFolderIsFound(string code, string? breach)
    {
        using var folder = new TemporaryFolder();
        void Write(string name, string text)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder[name])!);
            File.WriteAllText(folder[name], text);
        }
        Write("Lib/Low/A.cs", $"namespace Lib.Low;\n{code}");
        Write("Lib/High/B.cs", "using Lib.Low;\nnamespace Lib.High;\ninternal class B;");
        Write("Lib/Top.cs", "using Lib.High;\nnamespace Lib;\npublic static class Top;");
        var tree = new SourceTree(folder["Lib"]);

        Assert.Equal(breach, tree.Breaches(["Low", "High", "Top"]).SingleOrDefault());
        Assert.Contains("Top has no place in the order", tree.Breaches(["Low", "High"]));
    }

    private static string Checkout([CallerFilePath] string thisFile = "") =>
        Path.GetFullPath(Path.Combine(thisFile, "..", "..", "..", ".."));
}
