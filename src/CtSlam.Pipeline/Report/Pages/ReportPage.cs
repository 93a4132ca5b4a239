using System.Buffers;
using System.Net;
using System.Reflection;
using System.Text;
using System.Text.Json;
using CtSlam.Formats;

namespace CtSlam.Pipeline.Report.Pages;

/// <summary>
/// One HTML file that opens with no network, built from the top down. Every string that it is given is text, never markup,
/// and every list is cut to a length that a browser copes with.
/// </summary>
internal sealed class ReportPage(string title, string subtitle)
{
    private const int MostMessages = 100, MostRows = 300, MostCharacters = 1500;
    private readonly ArrayBufferWriter<byte> lead = new(), sections = new();
    private readonly List<string> headings = [];
    private bool hasCharts;

    private ArrayBufferWriter<byte> Body => headings.Count == 0 ? lead : sections;

    public void AddVerdict(Verdict verdict, string headline, string detail) => Append(
        $"<div class=\"verdict {verdict.ToString().ToLowerInvariant()}\"><h2>{Text(headline)}</h2><p>{Text(detail)}</p></div>");

    /// <summary>Adds nothing if there are none.</summary>
    public void AddWarnings(IReadOnlyList<string> warnings)
    {
        if (warnings.Count > 0)
            Append($"<div class=\"warnings\"><h3>Warnings</h3>{List(warnings)}</div>");
    }

    /// <summary>A list that is folded away; nothing if it is empty.</summary>
    public void AddNotes(string caption, IReadOnlyList<string> notes)
    {
        if (notes.Count > 0)
            Append($"<details><summary>{Text(caption)}</summary>{List(notes)}</details>");
    }

    /// <summary>A row of headline figures.</summary>
    public void AddFigures(IEnumerable<(string Label, string Value)> figures)
    {
        IEnumerable<string> tiles = figures.Select(tile => $"<div><dt>{Text(tile.Label)}</dt><dd>{Text(tile.Value)}</dd></div>");
        Append($"<dl class=\"figures\">{string.Concat(tiles)}</dl>");
    }

    /// <summary>What follows belongs to this section, which the page's menu lists.</summary>
    public void BeginSection(string heading, string introduction)
    {
        headings.Add(heading);
        Append($"{(headings.Count > 1 ? "</section>" : "")}<section id=\"s{headings.Count}\"><h2>{Text(heading)}</h2>");
        AddParagraph(introduction);
    }

    public void AddParagraph(string text) => Append($"<p>{Text(text)}</p>");

    /// <summary>Adds nothing if there are no rows. A long table starts folded.</summary>
    public void AddTable(
        string caption, IReadOnlyList<string> columns, IEnumerable<IReadOnlyList<string>> rows, bool folded = false)
    {
        IReadOnlyList<string>[] all = [.. rows];
        if (all.Length == 0)
            return;
        Append($"<details{(folded || all.Length > 30 ? "" : " open")}><summary>{Text(caption)}</summary>");
        Append($"<div class=\"table\"><table><thead>{Row("th", columns)}</thead>");
        Append($"<tbody>{string.Concat(all.Take(MostRows).Select(row => Row("td", row)))}</tbody>");
        Append($"</table></div>{Rest(all.Length - MostRows)}</details>");
    }

    /// <summary>Two to a row where there is room. Scenes in one call share their camera.</summary>
    public void Add(params IEnumerable<IFigure> figures)
    {
        Append("<div class=\"panels\">");
        foreach (IFigure figure in figures)
        {
            hasCharts |= figure is Chart;
            Append($"<figure class=\"{figure.Kind}\"><figcaption>{Text(figure.Title)}</figcaption>");
            Append("<script type=\"application/json\">");
            // The writer escapes "<", so that no string can end the script element.
            using (Utf8JsonWriter json = new(Body))
            {
                json.WriteStartObject();
                figure.WriteProperties(json);
                json.WriteEndObject();
            }
            Append("</script></figure>");
        }
        Append("</div>");
    }

    public void Write(string path) => AtomicFile.Write(path, file =>
    {
        Put($"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
            <link rel="icon" href="data:,"><title>{Text(title)} · CtSlam</title>
            """);
        Embed("style", typeof(ReportPage).Assembly, "page.css");
        Put($"</head><body><main><header><p class=\"brand\">CtSlam</p><h1>{Text(title)}</h1><p>{Text(subtitle)}</p></header>");
        file.Write(lead.WrittenSpan);
        Put($"<nav>{string.Concat(headings.Select((heading, i) => $"<a href=\"#s{i + 1}\">{Text(heading)}</a>"))}</nav>");
        file.Write(sections.WrittenSpan);
        Put($"{(headings.Count > 0 ? "</section>" : "")}</main>");
        foreach (string script in (string[])["shared.js", "camera.js", "cloud.js", "overlay.js", "scene.js", "panorama.js"])
            Embed("script", typeof(ReportPage).Assembly, script);
        if (hasCharts)
        {
            // Plotly.NET serves only as the carrier of plotly.js.
            Assembly plotly = Assembly.Load("Plotly.NET");
            Embed("script", plotly,
                plotly.GetManifestResourceNames().Single(name => name.EndsWith(".min.js", StringComparison.Ordinal)));
            Embed("script", typeof(ReportPage).Assembly, "chart.js");
        }
        Put("</body></html>\n");

        void Put(string html) => file.Write(Encoding.UTF8.GetBytes(html));

        void Embed(string element, Assembly assembly, string name)
        {
            using Stream resource =
                assembly.GetManifestResourceStream(name) ?? throw new InvalidOperationException($"{name} is not embedded.");
            Put($"\n<{element}>\n");
            resource.CopyTo(file);
            Put($"\n</{element}>");
        }
    });

    private static string Text(string text) =>
        WebUtility.HtmlEncode(text.Length > MostCharacters ? text[..MostCharacters] + "…" : text);

    private static string List(IReadOnlyList<string> items) =>
        $"<ul>{string.Concat(items.Take(MostMessages).Select(item => $"<li>{Text(item)}</li>"))}</ul>"
        + Rest(items.Count - MostMessages);

    private static string Row(string cell, IEnumerable<string> texts) =>
        $"<tr>{string.Concat(texts.Select(text => $"<{cell}>{Text(text)}</{cell}>"))}</tr>";

    private static string Rest(int count) => count > 0 ? $"<p>{count} more are left out of this page.</p>" : "";

    private void Append(string html) => Encoding.UTF8.GetBytes(html + "\n", Body);
}

internal enum Verdict
{
    Good,
    Doubtful,
    Bad,
}

/// <summary>Data that one of the page's scripts draws.</summary>
internal interface IFigure
{
    /// <summary>The CSS class by which its script finds it.</summary>
    string Kind { get; }

    string Title { get; }

    void WriteProperties(Utf8JsonWriter json);
}
