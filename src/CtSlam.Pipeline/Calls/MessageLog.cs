using CtSlam.Execution;

namespace CtSlam.Pipeline.Calls;

/// <summary>Keeps the warnings and notes of one call, and passes each on once. Safe from any thread.</summary>
internal sealed class MessageLog
{
    private readonly Lock gate = new();
    private readonly List<string> warnings = [], notes = [], doubts = [];

    public MessageLog(RunContext caller) => Context = caller with
    {
        Warn = sentence => Record(warnings, sentence, caller.Warn),
        Note = sentence => Record(notes, sentence, caller.Note),
        Distrust = sentence =>
        {
            Record(doubts, sentence, _ => { });
            Record(warnings, sentence, caller.Distrust);
        },
    };

    /// <summary>The caller's context, with its messages going through this log.</summary>
    public RunContext Context { get; }

    public IReadOnlyList<string> Warnings => Copy(warnings);

    public IReadOnlyList<string> Notes => Copy(notes);

    /// <summary>Those of the warnings that make the result untrustworthy.</summary>
    public IReadOnlyList<string> Doubts => Copy(doubts);

    // Later stages read the recording again, and meet the same faults again.
    private void Record(List<string> seen, string sentence, Action<string> passOn)
    {
        lock (gate)
        {
            if (seen.Contains(sentence))
                return;
            seen.Add(sentence);
            passOn(sentence);
        }
    }

    private string[] Copy(List<string> messages)
    {
        lock (gate)
            return [.. messages];
    }
}
