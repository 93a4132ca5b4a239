using System.Globalization;
using System.Text.Json;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Comparing;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Trajectories;
using nietras.SeparatedValues;

namespace CtSlam.Cli.Tests;

public sealed class CompareTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public CompareTests() =>
        SimulatedFolder.Write(Scenes.Handheld() with { Seconds = 1.5 }, folder["drive"], force: false, new());

    public void Dispose() => folder.Dispose();

    [Fact]
    public void EveryModelGetsARowWithTheFiguresThatEvalGivesItsRun()
    {
        var call = Call.Succeed(Compare("--truth", folder["drive/truth.tum"], "--no-imu"));
        var rows = Rows();

        Assert.Equal(TrajectoryModels.All.Select(model => model.Name), rows.Select(row => row["model"]));
        Assert.Equal(rows.Count, rows.Select(row => row["ate_m"]).Distinct().Count());
        Assert.Equal(rows.OrderBy(row => Number(row["ate_m"])), rows.OrderBy(row => Number(row["rank"])));
        Assert.All(rows, row =>
        {
            string run = Path.Combine(folder["out"], row["run"]);
            var scored = JsonDocument.Parse(Call.Succeed("eval", folder["drive/truth.tum"], run, "--json").Out).RootElement;
            foreach (string key in new[] { "ate_m", "rpe_m", "pairs" })
                Assert.Equal(scored.GetProperty(key).GetDouble(), Number(row[key]), 1e-8);
            Assert.Equal(("ok", ""), (row["status"], row["drift_pct"]));
            Assert.Equal(row["model"], new RunFolder(run).ReadTrajectory().Model.Name);
        });
        Assert.Contains(File.ReadAllText(folder["out/results.md"]), call.Out);
        Assert.Contains(@"ate\_m", File.ReadAllText(folder["out/results.tex"]));
        Assert.Contains("Accuracy against time", File.ReadAllText(folder["out/report.html"]));
    }

    [Fact]
    public void SeveralSettingsVaryInEveryCombinationAndWithNoTruthCrispnessRanks()
    {
        Call.Succeed(
            Compare("--model", "gp", "--count", "8", "--vary", "features=300, 600,300", "--vary", "odometry.use_imu=true,false"));
        var rows = Rows();
        Assert.Equal(
            ["gp 300 true", "gp 300 false", "gp 600 true", "gp 600 false"],
            rows.Select(row => $"{row["model"]} {row["features"]} {row["use_imu"]}"));
        Assert.All(rows, row => Assert.Equal(("", "8"), (row["ate_m"], row["sweeps"])));
        Assert.Equal(
            rows.Min(row => Number(row["mean_map_entropy"])), Number(rows.Single(row => row["rank"] == "1")["mean_map_entropy"]));
    }

    [Fact]
    public void FixesAreNotIgnoredInSilence() => Assert.Contains(
        "the fixes of /fix are not used", Call.Succeed(Compare("--models", "split", "--count", "3", "--gnss", "/fix")).Error);

    [Fact]
    public void ALostTrackIsARowThatSaysSo()
    {
        SimulatedFolder.Write(
            Scenes.Street() with { World = new([Props.Ground]), Movers = [], Seconds = 2 }, folder["drive"], force: true, new());
        // With no intensity either, nothing shows the way across a bare plain.
        foreach (string scan in Directory.GetFiles(folder["drive/scans"]))
        {
            byte[] bytes = File.ReadAllBytes(scan);
            "unrelated"u8.CopyTo(bytes.AsSpan(bytes.AsSpan().IndexOf("intensity"u8)));
            File.WriteAllBytes(scan, bytes);
        }
        Assert.Equal(3, Call.Run(Compare("--models", "split", "--no-imu")).ExitCode);
        var row = Assert.Single(Rows());
        Assert.Equal("lost", row["status"]);
        Assert.StartsWith("lost track", row["fault"]);
    }

    [Theory]
    [InlineData("--models", "split,cubic", "one of se3, split")]
    [InlineData("--models", ",", "has no values")]
    [InlineData("--vary", "features", "has no '='")]
    [InlineData("--vary", "featres=1,2", "odometry.features")]
    [InlineData("--vary", "features=1000,2", "from 50 to")]
    [InlineData("--vary", "stages.loops=true,false", "odometry alone")]
    [InlineData("--truth", "absent.tum", "absent.tum")]
    public void AWrongCallIsRefusedBeforeAnythingIsWritten(string flag, string value, string message)
    {
        Assert.Contains(message, Call.Refuse(Compare(flag, value)));
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Fact]
    public void OnlyForceReplacesAComparison()
    {
        Call.Succeed(Compare("--models", "split,gp", "--count", "3", "--no-report"));
        Assert.Contains("--force", Call.Refuse(Compare("--models", "se3")));
        Call.Succeed(Compare("--models", "se3", "--count", "3", "--no-report", "--force"));
        Assert.Equal("1-se3", Path.GetFileName(Assert.Single(Directory.GetDirectories(folder["out/variants"]))));
    }

    [Fact]
    public void TextStaysTextInMarkdownAndLatex()
    {
        PrintedTable table = new(["ate_m"], [["a|b <i>\n50% \\input{x}"]]);
        Assert.Contains(@"| a\|b \<i\> 50% \\input{x} |", table.ToMarkdown());
        Assert.Contains(@"a$|$b $<$i$>$ 50\% \textbackslash{}input\{x\} \\", table.ToLatex());
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private string[] Compare(params string[] flags) => ["compare", folder["drive"], "-o", folder["out"], .. flags];

    private List<Dictionary<string, string>> Rows()
    {
        using var reader = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(folder["out/results.csv"]);
        List<Dictionary<string, string>> rows = [];
        foreach (var row in reader)
            rows.Add(reader.Header.ColNames.Zip(row[..].ToStringsArray()).ToDictionary());
        return rows;
    }
}
