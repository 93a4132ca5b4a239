using CtSlam.Execution;
using CtSlam.Formats.Text;

namespace CtSlam.Pipeline.Batch;

/// <summary>One line of a manifest.</summary>
/// <param name="Name">Its run folder's name, unique in the batch.</param>
/// <param name="Paths">The full path of the recording, or of each of its parts.</param>
internal sealed record BatchRecording(string Name, IReadOnlyList<string> Paths);

/// <summary>A list of recordings, one a line, with tabs between the parts of one drive.</summary>
internal static class Manifest
{
    private const int LongestName = 60;

    /// <summary>A recording that is missing is still listed: it fails as a job, and stops no other.</summary>
    public static List<BatchRecording> Read(string path, Action<string> warn)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        List<BatchRecording> recordings = [];
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase), seen = [];
        foreach ((int number, string line) in TextFile.Read(path).Lines())
        {
            string[] parts = line.Split('\t', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
            if (parts is [] or [['#', ..], ..])
                continue;
            if (parts.Any(part => part.Any(char.IsControl)))
                throw new InputException(
                    path, $"line {number}", "this is not a path", "Give a text file with one recording a line.");
            string[] paths = [.. parts.Select(part => Locate(part, folder))];
            if (seen.Add(string.Join('\t', paths.Order())))
                recordings.Add(new(Names(paths[0]).First(names.Add), paths));
            else
                warn($"{path}, line {number}: {parts[0]} is listed again, and is used once.");
        }
        return recordings.Count > 0
            ? recordings
            : throw new InputException(path, null, "it lists no recording", "Give one a line.");
    }

    /// <summary>
    /// Beside the manifest, or else from the current folder. Quotes around it, as "copy as path" leaves, are dropped.
    /// </summary>
    private static string Locate(string text, string folder)
    {
        string bare = text is ['"', _, .., '"'] ? text[1..^1] : text;
        string[] places = [Path.Combine(folder, bare), Path.Combine(folder, text), bare];
        return Path.TrimEndingDirectorySeparator(Path.GetFullPath(places.FirstOrDefault(Path.Exists) ?? places[0]));
    }

    /// <summary>The recording's own name, then that with its folder's, then with a number.</summary>
    private static IEnumerable<string> Names(string path)
    {
        static string Tidy(string? name) =>
            string.Concat((name ?? "").Trim('.', ' ').Take(LongestName)) is { Length: > 0 } kept ? kept : "drive";
        string own = Tidy(Directory.Exists(path) ? Path.GetFileName(path) : Path.GetFileNameWithoutExtension(path));
        yield return own;
        yield return $"{Tidy(Path.GetFileName(Path.GetDirectoryName(path)))}-{own}";
        for (int number = 2; ; number++)
            yield return $"{own}-{number}";
    }
}
