using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Pipeline.Report.Pages;

namespace CtSlam.Cli.Tests.Report;

public sealed class ReportPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task NamesStayTextEverywhere()
    {
        const string Name = "</script><b class=\"made\">a&amp;b</b> <!-- 'ü' 街";
        using var folder = new TemporaryFolder();
        var page = new ReportPage(Name, Name);
        page.AddVerdict(Verdict.Bad, Name, Name);
        page.AddWarnings([Name]);
        page.AddFigures([(Name, "1")]);
        page.BeginSection(Name, Name);
        page.AddTable(Name, [Name], [[Name]]);
        page.Add(
            new Chart(Name, Name, Name, Series.Bars(Name, [1]), Series.Bars("other", [2])) { Categories = [Name] },
            new Plot3d(Name, [Vector3.Zero],
                new Shading(Name, Name, [1], Palette.Grey))
            { Paths = [new(Name, PathRole.Drive, [Vec3.UnitX])] });
        page.Write(folder["report.html"]);

        await using var open = await chromium.Open(folder["report.html"]);

        await open.AssertSound();
        Assert.Equal(0, await open.Page.Locator(".made, b").CountAsync());
        string[] places =
            ["h1", "li", "nav a", "td", "figcaption", ".legendtext", ".xtitle", ".xtick text", ".legend > span:has(> i)"];
        foreach (var selector in places)
            Assert.Equal(Name, (await open.Page.Locator(selector).First.TextContentAsync())!.Trim());
    }

    [Fact]
    public void APageStaysUnder15MegabytesHoweverMuchItIsGiven()
    {
        using var folder = new TemporaryFolder();
        var values = Enumerable.Range(0, 1_000_000).Select(i => MathF.Sin(i)).ToArray();
        var shading = new Shading("Value", "", values, Palette.Viridis);
        var series = new Series("wave", Mark.Line, [.. values.Take(200_000).Select((y, x) => (x / 3.0, (double)y))]);
        var page = new ReportPage("long drive", "");
        page.AddWarnings([.. Enumerable.Repeat(new string('w', 5000), 10_000)]);
        page.AddTable("loops", ["from"], Enumerable.Repeat<string[]>(["1"], 100_000));
        page.Add(new Plot3d("map", [.. values.Select(value => new Vector3(value))], shading, shading, shading)
        {
            Paths = [new("drive", PathRole.Drive, [.. values.Select(value => new Vec3(value, value, value))])],
        });
        page.Add(new Panorama("range", 4000, shading), new Panorama("intensity", 4000, shading));
        page.Add(Enumerable.Repeat(new Chart("chart", "x", "y", series, series, series), 10));

        page.Write(folder["report.html"]);

        Assert.InRange(new FileInfo(folder["report.html"]).Length, 5_000_000, 14_000_000);
    }

    [Fact]
    public void ThinningKeepsSpikesAndOrder()
    {
        var points = Enumerable.Range(0, 10_000)
            .Select(i => (X: (double)i, Y: i == 4321 ? 9 : i == 77 ? -9 : i % 5 == 0 ? double.NaN : 1));

        var kept = Chart.Thinned([.. points], 100);

        Assert.InRange(kept.Count, 50, 102);
        Assert.Contains((4321, 9), kept);
        Assert.Contains((77, -9), kept);
        Assert.Equal(kept.OrderBy(point => point.X), kept);
    }

    [Theory]
    [InlineData(0.0042, "4.2 mm", "0.0 s")]
    [InlineData(0.9999, "1.00 m", "1.0 s")]
    [InlineData(119.7, "120 m", "2 min 0 s")]
    [InlineData(7199, "7.20 km", "2 h 0 min")]
    public void QuantitiesRoundIntoTheirUnits(double value, string length, string duration) =>
        Assert.Equal((length, duration), (Quantity.Length(value), Quantity.Duration(value)));
}
