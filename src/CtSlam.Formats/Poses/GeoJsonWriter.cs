using System.Text.Json;
using CtSlam.Geodesy;
using CtSlam.Geometry;

namespace CtSlam.Formats.Poses;

/// <summary>Writes paths as GeoJSON (RFC 7946): longitude, latitude and the height above the WGS 84 ellipsoid.</summary>
internal static class GeoJsonWriter
{
    /// <summary>How the file begins.</summary>
    public const string Head = """{"type":"FeatureCollection","generator":"CtSlam",""";

    /// <summary>A feature for each drive: a line with the time of each vertex, or a point if it has only one.</summary>
    public static void Write(string path, IEnumerable<(string Name, (Timestamp Time, GeodeticPoint Place)[] Path)> drives) =>
        AtomicFile.Write(path, stream =>
        {
            using Utf8JsonWriter json = new(stream);
            json.WriteStartObject();
            json.WriteString("type", "FeatureCollection");
            json.WriteString("generator", "CtSlam");
            json.WriteStartArray("features");
            foreach ((string name, (Timestamp, GeodeticPoint)[] vertices) in drives)
                WriteFeature(json, name, vertices);
            json.WriteEndArray();
            json.WriteEndObject();
        });

    private static void WriteFeature(Utf8JsonWriter json, string name, (Timestamp Time, GeodeticPoint Place)[] vertices)
    {
        bool isLine = vertices.Length != 1;
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        json.WriteStartObject("geometry");
        json.WriteString("type", isLine ? "LineString" : "Point");
        json.WritePropertyName("coordinates");
        if (isLine)
            json.WriteStartArray();
        foreach ((_, GeodeticPoint place) in vertices)
        {
            json.WriteStartArray();
            json.WriteNumberValue(Math.Round(place.LongitudeDegrees, 9));
            json.WriteNumberValue(Math.Round(place.LatitudeDegrees, 9));
            json.WriteNumberValue(Math.Round(place.HeightMetres, 4));
            json.WriteEndArray();
        }
        if (isLine)
            json.WriteEndArray();
        json.WriteEndObject();
        json.WriteStartObject("properties");
        json.WriteString("name", name);
        json.WriteStartArray("times");
        foreach ((Timestamp time, _) in vertices)
            json.WriteRawValue(time.ToString());
        json.WriteEndArray();
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
