using CtSlam.Execution;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Exporting;

/// <summary>The instants at which <c>export</c> samples a trajectory.</summary>
internal static class ExportTimes
{
    private const int MostPoses = 100_000_000;

    /// <summary>From the trajectory's start, as far as it reaches.</summary>
    public static IEnumerable<Timestamp> AtRate(double hertz, Trajectory trajectory)
    {
        if (hertz is not (>= 1e-6 and <= 1e6))
            throw new InputException(
                "--rate", null, $"'{hertz}' is not a rate above 0 and up to 1000000 Hz", "Give one such as 100.");
        double steps = (trajectory.End - trajectory.Start) * hertz;
        if (steps >= MostPoses)
            throw new InputException(
                "--rate", null, $"it would give {steps:F0} poses, and the limit is {MostPoses}", "Give a lower rate.");
        return Enumerable.Range(0, (int)steps + 2).Select(step => trajectory.Start + step / hertz).TakeWhile(trajectory.Covers);
    }

    /// <summary>From a file's column of times, or from seconds with commas between them; in the order given.</summary>
    public static List<Timestamp> Listed(string fileOrList, Trajectory trajectory)
    {
        List<(Timestamp Time, string? Place)> times = [.. Path.Exists(fileOrList) ? InFile(fileOrList) : InList(fileOrList)];
        string source = Path.Exists(fileOrList) ? fileOrList : "--at";
        if (times.Count == 0)
            throw new InputException(source, null, "it holds no times", "Give one a line, in seconds.");
        foreach ((Timestamp time, string? place) in times.Where(entry => !trajectory.Covers(entry.Time)))
        {
            throw new InputException(
                source, place, $"{time} s is outside the trajectory, which spans {trajectory.Start} s to {trajectory.End} s",
                "Give times within it, on the recording's clock.");
        }
        return times.ConvertAll(entry => entry.Time);
    }

    private static IEnumerable<(Timestamp, string?)> InFile(string path)
    {
        TextTable table = TextTable.Read(path, oneColumn: true);
        TimeColumn column = table.Times(table.FindTime() ?? 0);
        return table.Rows.Select(
            row => (row.Time(column) ?? throw row.Error("it holds no time", "Correct that line."), (string?)$"line {row.Line}"));
    }

    private static IEnumerable<(Timestamp, string?)> InList(string list) =>
        list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).Select(
            text => TextValues.TryTime(text, 1, out Timestamp time)
            ? (time, (string?)null)
            : throw new InputException(
                "--at", null, $"'{text}' is neither a file nor a time in seconds", "Check the path or the list."));
}
