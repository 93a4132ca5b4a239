using System.Text.Json;

namespace CtSlam.Pipeline.Report.Pages;

/// <summary>A value for each point or pixel, to colour it by. NaN is drawn as background.</summary>
/// <param name="Name">What the values are.</param>
/// <param name="Unit">For the legend; may be empty.</param>
/// <param name="Values">In the order of the points or pixels.</param>
/// <param name="Palette">Their colours.</param>
/// <param name="ClippedShare">The share of the values at each end that gets the palette's first or last colour.</param>
internal sealed record Shading(string Name, string Unit, float[] Values, Palette Palette, double ClippedShare = 0.02)
{
    /// <summary>Writes a byte for each of the chosen values: 0 for none, and 1 to 255 across the legend's span.</summary>
    public void WriteProperties(Utf8JsonWriter json, ReadOnlySpan<int> chosen)
    {
        (float low, float high) = Span();
        float levelsPerUnit = high > low ? 254 / (high - low) : 0;
        byte[] levels = new byte[chosen.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            float value = Values[chosen[i]];
            if (float.IsFinite(value))
                levels[i] = (byte)(high > low ? Math.Clamp(1.5f + (value - low) * levelsPerUnit, 1, 255) : 160);
        }
        json.WriteString("name", Name);
        json.WriteString("unit", Unit);
        json.WriteString("palette", Palette.ToString());
        json.WriteNumbers("span", [low, high]);
        json.WriteBase64String("levels", levels);
    }

    private (float Low, float High) Span()
    {
        List<float> sample = [];
        for (int i = 0; i < Values.Length; i += 2 * (Values.Length / 10_000) + 1)
        {
            if (float.IsFinite(Values[i]))
                sample.Add(Values[i]);
        }
        sample.Sort();
        int clipped = (int)(ClippedShare * sample.Count);
        return sample.Count == 0 ? (0, 0) : (sample[clipped], sample[^(clipped + 1)]);
    }
}

internal enum Palette
{
    Viridis,
    Rainbow,
    Grey,
}
