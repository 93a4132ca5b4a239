namespace CtSlam.Formats.Reading;

/// <summary>Where a sweep lies, for a message.</summary>
/// <param name="Number">Its place among its lidar's scans, as <c>--first</c> counts.</param>
/// <param name="Seconds">Since the run's first sweep.</param>
internal readonly record struct SweepMark(int Number, double Seconds)
{
    private const int MostRanges = 6;

    /// <summary>Such as "sweeps 3-5, 9; 0.3 to 0.9 s into the run".</summary>
    public static string Describe(IReadOnlyCollection<SweepMark> marks)
    {
        List<(int First, int Last)> ranges = [];
        foreach (int number in marks.Select(mark => mark.Number).Distinct().Order())
        {
            if (ranges.Count > 0 && ranges[^1].Last == number - 1)
                ranges[^1] = (ranges[^1].First, number);
            else
                ranges.Add((number, number));
        }
        string numbers = string.Join(", ", ranges.Take(MostRanges)
            .Select(range => range.First == range.Last ? $"{range.First}" : $"{range.First}-{range.Last}"));
        string from = Words.Number(Math.Round(marks.Min(mark => mark.Seconds), 1));
        string to = Words.Number(Math.Round(marks.Max(mark => mark.Seconds), 1));
        return $"{(marks.Count == 1 ? "sweep" : "sweeps")} {numbers}"
            + $"{(ranges.Count > MostRanges ? $" and more up to {ranges[^1].Last}" : "")}; "
            + $"{(from == to ? from : $"{from} to {to}")} s into the run";
    }
}
