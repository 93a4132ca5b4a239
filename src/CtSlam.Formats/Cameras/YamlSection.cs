using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace CtSlam.Formats.Cameras;

/// <summary>A mapping in a YAML calibration. Its errors name the file and the line.</summary>
internal sealed record YamlSection(string Path, string Name, YamlMappingNode Node)
{
    private const int MostBytes = 1 << 20, MostNesting = 200;
    private const string Remedy = "Give KITTI's calibration file, Kalibr's camchain or ROS's camera_info as YAML.";

    public IEnumerable<YamlSection> Sections =>
        Node.Children.Where(entry => entry.Value is YamlMappingNode)
            .Select(entry => new YamlSection(Path, $"{entry.Key}", (YamlMappingNode)entry.Value));

    public static YamlSection Read(TextFile file)
    {
        // OpenCV's first line is not YAML, and editors indent with tabs.
        string text = string.Join('\n', file.AllText().Split('\n')
            .Select(line => line.StartsWith("%YAML:", StringComparison.Ordinal) ? "" : line.Replace("\t", "  ")));
        if (text.Length > MostBytes || text.AsSpan().CountAny("[{") > MostNesting)
            throw new InputException(file.Path, null, "it is too large to be a camera's calibration", Remedy);
        try
        {
            return YamlText.Parse(text) is YamlMappingNode root
                ? new(file.Path, "", root)
                : throw new InputException(file.Path, null, "it describes no camera", Remedy);
        }
        catch (Exception error)
            when (error is YamlException or InvalidDataException or InvalidOperationException or ArgumentException)
        {
            string? place = error is YamlException yaml ? $"line {yaml.Start.Line}" : null;
            throw new InputException(file.Path, place, $"it is not valid YAML ({error.Message.TrimEnd('.')})", Remedy, error);
        }
    }

    public bool Has(string key) => Find(key) is not null;

    /// <summary>A name, in lower case.</summary>
    public string? Text(string key) => (Find(key) as YamlScalarNode)?.Value?.Trim().ToLowerInvariant();

    /// <summary>
    /// The numbers under the first of some keys that is there: one, a list, a list of rows, or a matrix's <c>data</c>.
    /// </summary>
    public double[]? Numbers(string keys, params int[] counts)
    {
        if (keys.Split('|').FirstOrDefault(Has) is not string key)
            return null;
        YamlNode node = Find(key) is YamlMappingNode matrix && matrix.Children.TryGetValue("data", out YamlNode? data)
            ? data
            : Find(key)!;
        double[] numbers = [.. Items(node).SelectMany(Items).Select(item =>
            item is YamlScalarNode { Value: string text } && TextValues.TryNumber(text, out double value)
                && double.IsFinite(value)
                ? value
                : throw new InputException(
                    Path, $"line {item.Start.Line}", $"{key} holds something that is not a number", "Correct that line."))];
        return counts.Contains(numbers.Length)
            ? numbers
            : throw Error(key, $"{key} has {Words.Count(numbers.Length, "number")}, not {string.Join(" or ", counts)}",
                "Correct that line.");
    }

    public double[] Required(string keys, params int[] counts) =>
        Numbers(keys, counts) ?? throw Error(keys, $"the camera has no {keys.Split('|')[0]}", Remedy);

    public Pose? Transform(string keys) =>
        Numbers(keys, 16, 12) is double[] matrix ? ExtrinsicsFile.FromMatrix(Path, keys.Split('|').First(Has), matrix) : null;

    public InputException NoCamera() => new(Path, null, "it describes no camera", Remedy);

    public InputException Error(string key, string cause, string remedy) =>
        new(Path, $"line {(Find(key) ?? Node).Start.Line}", cause, remedy);

    private static IEnumerable<YamlNode> Items(YamlNode node) => node is YamlSequenceNode list ? list.Children : [node];

    private YamlNode? Find(string key) => Node.Children
        .FirstOrDefault(entry => key.Equals((entry.Key as YamlScalarNode)?.Value, StringComparison.OrdinalIgnoreCase)).Value;
}
