using System.ComponentModel;
using System.Diagnostics;
using CtSlam.Execution;

namespace CtSlam.Pipeline.Batch;

/// <summary>What another program printed, and how it ended.</summary>
internal sealed record ProcessResult(int ExitCode, string Out, string Error)
{
    public string LastErrorLine =>
        Error.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).LastOrDefault() ?? "";

    /// <summary>Runs it to its end. The words reach it as they are: no shell reads them.</summary>
    public static ProcessResult Of(IReadOnlyList<string> command, CancellationToken cancellation = default) =>
        Of(command, _ => true, cancellation);

    /// <summary>The same, with only some of the environment's variables.</summary>
    public static ProcessResult Of(
        IReadOnlyList<string> command, Func<string, bool> inherits, CancellationToken cancellation = default)
    {
        ProcessStartInfo start = new(command[0], command.Skip(1)) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (string variable in start.Environment.Keys.Where(name => !inherits(name)).ToArray())
            start.Environment.Remove(variable);
        using Process process = Start(start);
        using CancellationTokenRegistration stop = cancellation.Register(() => process.Kill(entireProcessTree: true));
        Task<string> error = process.StandardError.ReadToEndAsync(CancellationToken.None);
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        return new(process.ExitCode, output, error.GetAwaiter().GetResult());
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception failure)
        {
            throw new InputException(
                start.FileName, null, "this program cannot be started", "Check that it is installed and on the PATH.", failure);
        }
    }
}
