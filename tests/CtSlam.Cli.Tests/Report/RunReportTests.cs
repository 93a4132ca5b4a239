using System.Text.Json;
using System.Text.RegularExpressions;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;
using Microsoft.Playwright;

namespace CtSlam.Cli.Tests.Report;

public sealed class RunReportTests(Chromium chromium, RunReportTests.ShortRun run)
    : IClassFixture<Chromium>, IClassFixture<RunReportTests.ShortRun>
{
    [SkippableTheory]
    [InlineData(1280)]
    [InlineData(360)]
    public async Task EveryPlotIsDrawnWithNoErrorAndNoNetwork(int width)
    {
        await using var open = await chromium.Open(run.Report, width);

        await open.AssertSound();
        Assert.Equal(
            ["Map", "One sweep", "Fit", "Calibration", "Errors", "Run"], await open.Page.Locator("nav a").AllTextContentsAsync());
        Assert.Equal(13, await open.Page.Locator(".js-plotly-plot").CountAsync());
        Assert.Equal(2, await open.Page.Locator(".panorama canvas").CountAsync());
        var clouds = await open.Page.Locator(".view canvas:first-of-type").AllAsync();
        Assert.Equal(3, clouds.Count);
        foreach (var cloud in clouds)
            Assert.True(await OpenPage.ColoursIn(cloud) > 50, "a scene has no points");
    }

    [SkippableFact]
    public async Task TheViewTurnsZoomsAndTakesOtherColours()
    {
        await using var open = await chromium.Open(run.Report);
        var (page, view) = (open.Page, open.Page.Locator(".view").First);
        List<int> pictures = [];
        await view.HoverAsync();
        await Record();

        await view.DragToAsync(
            view, new() { SourcePosition = new() { X = 300, Y = 200 }, TargetPosition = new() { X = 500, Y = 220 } });
        await Record();
        foreach (var name in new[] { "Intensity", "Time", "Plan", "Zoom in" })
        {
            await page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true }).First.ClickAsync();
            await Record();
        }
        await page.GetByRole(AriaRole.Slider).FillAsync("0.5");
        await Record();

        Assert.Equal(pictures.Count, pictures.Distinct().Count());
        await open.AssertSound();

        async Task Record() => pictures.Add(await OpenPage.Fingerprint(view.Locator("canvas").First));
    }

    [Fact]
    public void ASoundRunOpensWithItsVerdictAndTheErrorThatEvalGives()
    {
        var html = File.ReadAllText(run.Report);

        Assert.Contains("<div class=\"verdict good\">", html);
        Assert.Contains("<h1>a &amp; b&#39;s drive</h1>", html);
        var errors = Score.Of(Path.Combine(run.Recording, "truth.tum"), Path.GetDirectoryName(run.Report)!, new()).Errors;
        Assert.Contains($"<dt>Error (ATE)</dt><dd>{1000 * errors.AteMetres:F1} mm</dd>", html);
    }

    [Fact]
    public void TheUncertaintyIsPlottedAsItIsStored()
    {
        var stored = UncertaintyFile.Read(Path.Combine(Path.GetDirectoryName(run.Report)!, UncertaintyFile.Name));
        var plotted = Regex.Match(File.ReadAllText(run.Report), "\"name\":\"Uncertainty of the position\".*?\"y\":(\\[.*?\\])");

        Assert.Equal(
            stored.Sweeps.Select(sweep => 1000 * sweep.Sigma.Linear.Length),
            JsonSerializer.Deserialize<double[]>(plotted.Groups[1].Value)!, (a, b) => Math.Abs(a - b) < 0.01 * a);
    }

    [SkippableFact]
    public async Task OneSweepWithNoMapAndAnUnfittingTruthStillGivesAPage()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["other.tum"], "1 0 0 0 0 0 0 1\n2 1 0 0 0 0 0 1\n");

        var call = Call.Succeed(
            "run", run.Recording, "-o", folder["out"], "--count", "1", "--no-map", "--no-imu", "--truth", folder["other.tum"]);

        Assert.Contains("the report shows no errors against the truth", call.Error);
        await using var open = await chromium.Open(folder["out/report.html"]);
        await open.AssertSound();
        Assert.Contains("has a partner in time", await open.Page.Locator(".verdict.doubtful + .warnings").TextContentAsync());
    }

    [Fact]
    public void AnUntrustedRunSaysSoFirstAndMarksThePlace()
    {
        using var folder = new TemporaryFolder();
        var tunnel = Scenes.Tunnel(seed: 1);
        var drive = tunnel with { Path = seconds => tunnel.Path(seconds + 7), Seconds = 2.5, Imu = null };
        Scans.WriteWithoutTimes(drive, folder["blank"], keepIntensity: false);

        Assert.Equal(3, Call.Run("run", folder["blank"], "-o", folder["out"], "--no-map").ExitCode);

        var html = File.ReadAllText(folder["out/report.html"]);
        Assert.Contains("<div class=\"verdict bad\">", html);
        Assert.Contains("\"role\":\"Untrusted\"", html);
    }

    [Fact]
    public void AMissingTruthIsRefusedBeforeAnyWork()
    {
        using var folder = new TemporaryFolder();

        Assert.Contains("absent.tum: there is no such file",
            Call.Refuse("run", run.Recording, "-o", folder["out"], "--truth", folder["absent.tum"]));
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Fact]
    public void SuperPointInABuildWithoutItIsRefusedWithTheWayToGetIt()
    {
        using var folder = new TemporaryFolder();

        Assert.Contains("-p:SuperPoint=true",
            Call.Refuse("run", run.Recording, "-o", folder["out"], "--set", "texture.superpoint_model=sp.onnx"));
    }

    public sealed class ShortRun : IDisposable
    {
        private readonly TemporaryFolder folder = new();

        public ShortRun()
        {
            SimulatedFolder.Write(Scenes.HardBraking(seed: 2) with { Seconds = 3 }, Recording, force: false, new());
            Call.Succeed("run", Recording, "-o", folder["out"], "--truth", Path.Combine(Recording, "truth.tum"));
        }

        public string Recording => folder["a & b's drive"];

        public string Report => folder["out/report.html"];

        public void Dispose() => folder.Dispose();
    }
}
