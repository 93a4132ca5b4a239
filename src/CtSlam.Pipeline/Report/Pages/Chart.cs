using System.Text.Json;

namespace CtSlam.Pipeline.Report.Pages;

/// <summary>A plot in two dimensions. Name the units in the axes' titles.</summary>
internal sealed record Chart(string Title, string XTitle, string YTitle, params IReadOnlyList<Series> Series) : IFigure
{
    // All of a chart's series together; more would only slow the page down.
    private const int MostPoints = 6000;

    public string Kind => "chart";

    /// <summary>Names the places 0, 1, 2... of the x axis, as for bars. Bars of one series lie on their side.</summary>
    public IReadOnlyList<string> Categories { get; init; } = [];

    /// <summary>Stretches of the x axis to shade.</summary>
    public IReadOnlyList<(double From, double To)> Shaded { get; init; } = [];

    public bool LogY { get; init; }

    /// <summary>Whether the y axis includes zero, so that small changes look small.</summary>
    public bool FromZero { get; init; } = true;

    /// <summary>Whether a unit is as long on both axes, as on a map.</summary>
    public bool EqualScales { get; init; }

    public void WriteProperties(Utf8JsonWriter json)
    {
        json.WriteString("xTitle", XTitle);
        json.WriteString("yTitle", YTitle);
        json.WriteBoolean("logY", LogY);
        json.WriteBoolean("fromZero", FromZero && !EqualScales);
        json.WriteBoolean("equalScales", EqualScales);
        json.WriteStartArray("categories");
        foreach (string category in Categories)
            json.WriteStringValue(category);
        json.WriteEndArray();
        json.WriteNumbers("shaded", Shaded.Take(100).SelectMany(span => new[] { span.From, span.To }));
        json.WriteObjects("series", Series, series =>
        {
            IReadOnlyList<(double X, double Y)> points = Thinned(series.Points, Math.Max(100, MostPoints / Series.Count));
            json.WriteString("name", series.Name);
            json.WriteString("mark", series.Mark.ToString());
            json.WriteNumbers("x", points.Select(point => point.X));
            json.WriteNumbers("y", points.Select(point => point.Y));
        });
    }

    /// <summary>Keeps the lowest and the highest of each run of points, so that no spike is lost.</summary>
    internal static IReadOnlyList<(double X, double Y)> Thinned(IReadOnlyList<(double X, double Y)> points, int most)
    {
        if (points.Count <= most)
            return points;
        List<(double X, double Y)> kept = [];
        for (int start = 0, run = 2 * points.Count / most + 1; start < points.Count; start += run)
        {
            int lowest = start, highest = start;
            for (int i = start; i < Math.Min(start + run, points.Count); i++)
            {
                lowest = points[i].Y < points[lowest].Y || double.IsNaN(points[lowest].Y) ? i : lowest;
                highest = points[i].Y > points[highest].Y || double.IsNaN(points[highest].Y) ? i : highest;
            }
            kept.AddRange(points[Math.Min(lowest, highest)], points[Math.Max(lowest, highest)]);
        }
        return kept;
    }
}

/// <summary>A chart's line, dots or bars. A value that is not finite leaves a gap.</summary>
internal sealed record Series(string Name, Mark Mark, IReadOnlyList<(double X, double Y)> Points)
{
    /// <summary>One bar for each of the chart's categories.</summary>
    public static Series Bars(string name, IEnumerable<double> values) =>
        new(name, Mark.Bars, [.. values.Select((y, x) => ((double)x, y))]);
}

internal enum Mark
{
    Line,
    Dots,
    LineWithDots,
    Bars,
}
