using CtSlam.Formats.Points;

namespace CtSlam.Formats.Clouds;

/// <summary>What a cloud file is to hold.</summary>
/// <param name="Count">The number of points.</param>
/// <param name="Fields">
/// Names and types; x, y and z come first. Each format puts intensity, time, and red, green and blue (bytes) where its readers
/// look for them. LAS stores x, y and z as whole millimetres, whatever their type here.
/// </param>
internal sealed record CloudContents(long Count, IReadOnlyList<PointField> Fields)
{
    /// <summary>Lines for the header of a PLY or PCD file, or for the text record of a LAS file.</summary>
    public IReadOnlyList<string> Comments { get; init; } = [];

    /// <summary>The coordinate system of a LAS file, as well-known text (version 1).</summary>
    public string? CrsWkt { get; init; }

    /// <summary>Whether a LAS file's times are adjusted standard GPS time, and not seconds of the week.</summary>
    public bool HasAdjustedGpsTime { get; init; }

    /// <summary>The intensity that LAS's 16 bits are to end at.</summary>
    public double FullIntensity { get; init; } = ushort.MaxValue;

    public bool HasColour => Fields.Count(one => one.Name is "red" or "green" or "blue" && one.Size == 1) == 3;

    /// <summary>Text that cannot break out of its line of a header.</summary>
    public static string OneLine(string text) => string.Concat(text.Select(c => c is >= ' ' and <= '~' ? c : '?'));

    /// <summary>A name that cannot break out of its place in a header.</summary>
    public static string OneWord(string name) => OneLine(name).Replace(' ', '_');
}
