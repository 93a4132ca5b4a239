namespace CtSlam.Execution;

/// <summary>What an attempt has to say, held back until it is known to be the one that counts.</summary>
internal sealed class Remarks
{
    private readonly List<Action<RunContext>> held = [];

    public RunContext Hearing(RunContext context) => context with
    {
        Warn = sentence => Hold(listener => listener.Warn(sentence)),
        Distrust = sentence => Hold(listener => listener.Distrust(sentence)),
        Note = sentence => Hold(listener => listener.Note(sentence)),
    };

    public void Tell(RunContext context) => held.ForEach(tell => tell(context));

    private void Hold(Action<RunContext> remark)
    {
        lock (held)
            held.Add(remark);
    }
}
