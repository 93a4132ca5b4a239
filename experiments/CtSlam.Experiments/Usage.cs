using System.Diagnostics;
using System.Globalization;
using CtSlam.Execution;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Experiments;

/// <summary>What a process of this program cost. Peak memory can only be told for a whole process.</summary>
internal readonly record struct Usage(double CpuSeconds, double PeakMegabytes)
{
    /// <summary>Prints this process's, as the last line for <see cref="Of"/> to read.</summary>
    public static void Print(TextWriter writer)
    {
        using Process self = Process.GetCurrentProcess();
        writer.Write(FormattableString.Invariant($"\n{TrackedDrive.CpuSeconds} {self.PeakWorkingSet64 / 1e6}"));
    }

    /// <summary>Runs a subcommand that ends with <see cref="Print"/>.</summary>
    public static Usage Of(string[] words, CancellationToken cancellation)
    {
        ProcessResult result = ProcessResult.Of([Environment.ProcessPath!, .. words], cancellation);
        if (result.ExitCode != 0)
            throw new InputException(words[0], null, $"it failed ({result.LastErrorLine})", "Remove its folder and try again.");
        double[] figures =
            [.. result.Out.Split('\n')[^1].Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        return new(figures[0], figures[1]);
    }
}
