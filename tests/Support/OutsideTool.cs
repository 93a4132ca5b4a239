using System.Diagnostics;

namespace CtSlam.Tests.Support;

/// <summary>Other people's programs, found on the PATH, as a second opinion. A test that needs one skips without it.</summary>
internal static class OutsideTool
{
    public static string Run(string program, params string[] arguments)
    {
        var (exitCode, output, errors) = Try(program, arguments);
        Assert.True(exitCode == 0, errors);
        return output;
    }

    public static string Python(string modules, string script, params string[] arguments)
    {
        Skip.If(Try("python3", "-c", $"import {modules}").ExitCode != 0, $"python3 lacks {modules}.");
        return Run("python3", ["-c", $"import sys, {modules}\n{script}", .. arguments]);
    }

    private static (int ExitCode, string Output, string Errors) Try(string program, params string[] arguments)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Skip.IfNot(folders.Any(folder => File.Exists(Path.Combine(folder, program))), $"{program} is not installed.");
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output, errors.Result);
    }
}
