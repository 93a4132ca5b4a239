using System.Xml;
using System.Xml.Linq;
using CtSlam.Execution;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>Reads the track points of a GPX file, of version 1.0 or 1.1.</summary>
internal static class GpxFile
{
    private const int SampleLines = 20;

    /// <summary>Null if it is no such file. A point with no time or no fix gives a fix that is not finite.</summary>
    public static List<GnssFix>? Read(TextFile file, RunContext context)
    {
        if (!file.Lines().Take(SampleLines).Any(line => line.Text.Contains("<gpx", StringComparison.Ordinal)))
            return null;
        XElement[] points = [.. Parse(file).Descendants().Where(element => element.Name.LocalName == "trkpt")];
        if (!points.Any(point => Child(point, "time") is not null))
            throw new InputException(file.Path, null, "it holds no track points with times", "Export the track, not a route.");
        if (points.Any(point => Child(point, "ele") is not null && Child(point, "geoidheight") is null))
            context.Note($"{file.Path}: its heights are taken as they are, which in GPX is usually above sea level.");
        return [.. points.Select(point =>
            Child(point, "fix") != "none" && TextValues.TryTime(Child(point, "time") ?? "", 1, out Timestamp time)
                ? new GnssFix(
                    time, Number(point.Attribute("lat")?.Value), Number(point.Attribute("lon")?.Value),
                    Number(Child(point, "ele")) + Number(Child(point, "geoidheight") ?? "0"))
                : new(default, double.NaN, 0, 0))];
    }

    private static XDocument Parse(TextFile file)
    {
        try
        {
            using XmlReader reader = XmlReader.Create(new StringReader(file.AllText().TrimStart()));
            return XDocument.Load(reader);
        }
        catch (XmlException failure)
        {
            throw new InputException(
                file.Path, $"line {failure.LineNumber}", "its XML is damaged or cut short", "Export it again.", failure);
        }
    }

    private static string? Child(XElement point, string name) => point.Element(point.Name.Namespace + name)?.Value.Trim();

    private static double Number(string? text) => TextValues.TryNumber(text ?? "", out double value) ? value : double.NaN;
}
