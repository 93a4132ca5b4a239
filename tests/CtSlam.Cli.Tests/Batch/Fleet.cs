using System.Text.Json.Nodes;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation.Scenery;

namespace CtSlam.Cli.Tests.Batch;

/// <summary>
/// Two drives along one street and a missing one, and their batch on the local engine, all under awkward names.
/// </summary>
public sealed class Fleet : IDisposable
{
    public const string Awkward = "it's \"$HOME\" %j; é";
    public static readonly string[] Names = [$"a {Awkward}", "b"];
    private readonly TemporaryFolder folder = new();

    public Fleet()
    {
        var town = new Town(seed: 1, blocks: 1);
        foreach (var (index, name) in Names.Index())
            SimulatedFolder.Write(
                town.Drive([(0, 0), (1, 0), (1, 1)], seed: index + 1) with { Seconds = 4 }, folder[name], force: false, new());
        File.WriteAllLines(Manifest, ["# Monday", Names[0], "absent.bag", "", Names[1]]);
        First = Call.Run(CallTo(Local));
    }

    public string Manifest => folder["drives.txt"];

    public string Local => folder[$"local {Awkward}"];

    internal Call First { get; }

    public static JsonNode[] Jobs(string batch) =>
        [.. JsonNode.Parse(Call.Succeed("batch", "-o", batch, "--status", "--json").Out)!["jobs"]!.AsArray().OfType<JsonNode>()];

    public string[] CallTo(string output, params string[] flags) => ["batch", Manifest, "-o", output, "--no-report", .. flags];

    public string RecordingOf(string name) => folder[name];

    public void AssertSameBytes(string batch)
    {
        foreach (var file in Names.Select(name => Path.Combine("drives", name, "trajectory.tum")).Append("map.ply"))
            Assert.True(
                File.ReadAllBytes(Path.Combine(Local, file)).SequenceEqual(File.ReadAllBytes(Path.Combine(batch, file))), file);
    }

    public void Dispose() => folder.Dispose();
}
