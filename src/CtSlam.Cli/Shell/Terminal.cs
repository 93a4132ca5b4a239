using System.Diagnostics;
using System.Runtime.InteropServices;
using CtSlam.Execution;

namespace CtSlam.Cli.Shell;

/// <summary>A command's way to the user: results on standard output, all else on standard error. Safe from any thread.</summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
/// <param name="interactive">Whether a person watches standard error, so that progress can rewrite one line.</param>
/// <param name="cancellation">Set by Ctrl-C.</param>
internal sealed class Terminal(
    TextWriter output, TextWriter error, bool interactive = false, CancellationToken cancellation = default)
{
    private readonly Lock gate = new();
    private readonly HashSet<string> said = [];
    private ProgressMeter? meter;
    private int shownLength;

    public TextWriter Out => output;

    public CancellationToken Cancellation => cancellation;

    public bool Quiet { get; set; }

    public int Threads { get; set; } = Environment.ProcessorCount;

    /// <summary>What the library needs to talk to this terminal.</summary>
    public RunContext Context => new()
    {
        Threads = Threads,
        Cancellation = cancellation,
        Warn = Warn,
        Note = Note,
        BeginStage = BeginStage,
        Progress = Progress,
    };

    /// <summary>Runs a program on the process's own streams and signals, and gives its exit code.</summary>
    public static int OverConsole(Func<Terminal, ExitCode> program)
    {
        Stopwatch sinceFirstSignal = new();
        using CancellationTokenSource interruption = new();
        using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        return (int)program(new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token));

        // The first signal lets the command save what it has, and a later one ends the process at once.
        // Signals close together count as one: "timeout" and "dotnet run" pass on what the whole group has had already.
        void Stop(PosixSignalContext signal)
        {
            sinceFirstSignal.Start();
            signal.Cancel = sinceFirstSignal.Elapsed.TotalSeconds < 1;
            interruption.Cancel();
        }
    }

    /// <summary>Names the work that progress is about from now on.</summary>
    public void BeginStage(string name)
    {
        lock (gate)
            meter = new ProgressMeter(name, TimeSpan.FromSeconds(interactive ? 0.2 : 2), TimeProvider.System);
    }

    /// <summary>Clears the progress line. Call it before printing results.</summary>
    public void EndStage()
    {
        lock (gate)
        {
            meter = null;
            ClearProgress();
        }
    }

    public void Warn(string sentence) => SayOnce($"warning: {sentence}");

    public void Note(string sentence)
    {
        if (!Quiet)
            SayOnce($"note: {sentence}");
    }

    public void Fail(string message)
    {
        lock (gate)
            WriteLine(message);
    }

    /// <summary>Forgets the warnings and notes so far, before work on another recording.</summary>
    public void ForgetMessages()
    {
        lock (gate)
            said.Clear();
    }

    private void Progress(double share)
    {
        lock (gate)
        {
            if (Quiet || meter?.LineAt(share) is not { } line)
                return;
            if (interactive)
            {
                error.Write($"\r{line.PadRight(shownLength)}");
                shownLength = Math.Max(shownLength, line.Length);
            }
            else
            {
                error.WriteLine(line);
            }
        }
    }

    private void SayOnce(string line)
    {
        lock (gate)
        {
            if (said.Add(line))
                WriteLine(line);
        }
    }

    private void WriteLine(string line)
    {
        ClearProgress();
        error.WriteLine(line);
    }

    private void ClearProgress()
    {
        if (shownLength > 0)
            error.Write($"\r{new string(' ', shownLength)}\r");
        shownLength = 0;
    }
}
