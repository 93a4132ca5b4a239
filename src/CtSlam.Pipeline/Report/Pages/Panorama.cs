using System.Text.Json;

namespace CtSlam.Pipeline.Report.Pages;

/// <summary>An image of one turn of a lidar, from straight behind through left, ahead and right.</summary>
internal sealed record Panorama(string Title, int Width, Shading Pixels) : IFigure
{
    private const int MostColumns = 2048, MostRows = 128;

    public string Kind => "panorama";

    public void WriteProperties(Utf8JsonWriter json)
    {
        int height = Pixels.Values.Length / Width, columns = Math.Min(Width, MostColumns), rows = Math.Min(height, MostRows);
        int[] chosen = new int[columns * rows];
        for (int i = 0; i < chosen.Length; i++)
            chosen[i] = i / columns * height / rows * Width + i % columns * Width / columns;
        json.WriteNumber("width", columns);
        Pixels.WriteProperties(json, chosen);
    }
}
