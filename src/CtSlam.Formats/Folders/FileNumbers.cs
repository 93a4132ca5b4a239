using System.Globalization;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Solving;

namespace CtSlam.Formats.Folders;

/// <summary>What the numbers in the names of scan files show.</summary>
internal static partial class FileNumbers
{
    /// <summary>So many files show that only every so-manyth scan was kept.</summary>
    private const int FewestForStride = 10;

    /// <summary>Each file's place in the sequence, counting the missing ones; null unless most numbers rise evenly.</summary>
    public static long[]? Slots(IReadOnlyList<string> files)
    {
        long[] numbers = [.. files.Select(ScanStamps.NumberOf)], steps = [.. numbers.Zip(numbers.Skip(1), (a, b) => b - a)];
        long stride = files.Count < FewestForStride ? 1 : (long)Median.Lower(steps.Select(step => (double)step))!.Value;
        return stride > 0 && numbers[0] >= 0 && steps.All(step => step > 0 && step % stride == 0)
            && 2 * steps.Count(step => step != stride) <= files.Count
            ? Array.ConvertAll(numbers, number => (number - numbers[0]) / stride)
            : null;
    }

    /// <summary>Says which numbers are absent from a run of numbered files.</summary>
    public static void WarnOfMissing(IReadOnlyList<string> files, RunContext context)
    {
        if (Slots(files) is not long[] slots || slots[^1] == files.Count - 1)
            return;
        int last = Enumerable.Range(0, files.Count).Last(i => slots[i] == i);
        string before = Path.GetFileName(files[last]);
        Group digits = LastNumber().Match(before).Groups[1];
        long stride = (ScanStamps.NumberOf(files[^1]) - ScanStamps.NumberOf(files[0])) / slots[^1];
        long others = slots[^1] - files.Count;
        string number = (ScanStamps.NumberOf(before) + stride).ToString(CultureInfo.InvariantCulture).PadLeft(digits.Length, '0');
        string missing = before[..digits.Index] + number + before[(digits.Index + digits.Length)..];
        context.Warn($"{Path.Combine(InputFiles.Parent(files[0]), missing)}: "
            + $"the file is missing from the numbered scans{(others > 0 ? $", as are {others} more" : "")}.");
    }

    [GeneratedRegex(@"(?<![0-9])([0-9]+)[^0-9]*$")]
    public static partial Regex LastNumber();
}
