using System.Reflection;
using CtSlam.Execution;
using CtSlam.Pipeline;

namespace CtSlam.Cli.Shell;

/// <summary>Turns whatever a command throws into a message and an exit code.</summary>
internal static class Failures
{
    private const string DebugVariable = "CTSLAM_DEBUG";

    public static ExitCode Guard(Terminal terminal, Func<ExitCode> command)
    {
        try
        {
            return command();
        }
        catch (Exception thrown)
        {
            (ExitCode code, string message) = Explain(Unwrap(thrown));
            terminal.Fail(Environment.GetEnvironmentVariable(DebugVariable) == "1" ? $"{message}\n{thrown}" : message);
            return code;
        }
        finally
        {
            terminal.EndStage();
        }
    }

    /// <summary>What went wrong inside a parallel loop, a task or a reflected call.</summary>
    private static Exception Unwrap(Exception thrown) =>
        thrown is AggregateException or TargetInvocationException && thrown.InnerException is { } inner ? Unwrap(inner) : thrown;

    private static (ExitCode, string) Explain(Exception failure) => failure switch
    {
        RunInterruptedException => (ExitCode.Interrupted, $"{failure.Message}{Environment.NewLine}interrupted."),
        OperationCanceledException => (ExitCode.Interrupted, "interrupted."),
        InputException => (ExitCode.BadInput, $"error: {failure.Message}"),
        IOException or UnauthorizedAccessException =>
            (ExitCode.BadInput, $"error: {failure.Message.TrimEnd('.')}. Check the path, its permissions and the free space."),
        OutOfMemoryException =>
            (ExitCode.BadInput, "error: out of memory. Allow more, or take a part of the drive with --count."),
        _ => (ExitCode.Bug,
            $"internal error: {failure.Message} Please report it, with what {DebugVariable}=1 makes this call print."),
    };
}
