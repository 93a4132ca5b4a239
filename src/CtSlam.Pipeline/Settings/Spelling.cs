namespace CtSlam.Pipeline.Settings;

/// <summary>Finds what a mistyped name may have meant.</summary>
internal static class Spelling
{
    public static string Nearest(string typed, IEnumerable<string> known) => known.MinBy(name => Distance(typed, name))!;

    /// <summary>Levenshtein's distance, ignoring case.</summary>
    public static int Distance(string a, string b)
    {
        int[] row = [.. Enumerable.Range(0, b.Length + 1)];
        foreach (char letter in a)
        {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.Length; j++)
            {
                int replace = diagonal + (char.ToLowerInvariant(letter) == char.ToLowerInvariant(b[j - 1]) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1);
            }
        }
        return row[^1];
    }
}
