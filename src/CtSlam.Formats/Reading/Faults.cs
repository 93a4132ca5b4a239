using CtSlam.Execution;

namespace CtSlam.Formats.Reading;

/// <summary>Gathers the faults that one pass finds, and makes one warning of each kind.</summary>
internal sealed class Faults(string recording, RunContext context)
{
    private const int MostCauses = 3;
    private readonly OrderedDictionary<string, Tally> tallies = [];

    /// <summary>The first fault of all, as a sentence.</summary>
    public string? First { get; private set; }

    /// <param name="kind">A plural phrase to follow a number, such as "sweeps were empty and skipped".</param>
    /// <param name="place">The file or message.</param>
    /// <param name="cause">What is wrong with this one, and what becomes of it.</param>
    /// <param name="sweep">Which sweep it is, if it is one.</param>
    public void Add(string kind, string place, string cause, SweepMark? sweep = null)
    {
        string sentence = $"{place}: {cause}.";
        First ??= sentence;
        if (!tallies.TryGetValue(kind, out Tally? tally))
            tallies[kind] = tally = new();
        tally.Count++;
        if (sweep is SweepMark mark)
            tally.Sweeps.Add(mark);
        // Causes that differ only in their figures are one.
        if (tally.Examples.Count < MostCauses)
            tally.Examples.TryAdd(string.Concat(cause.Where(char.IsLetter)), sentence);
    }

    /// <summary>Ends a whole pass.</summary>
    public void SumUp()
    {
        foreach ((string kind, Tally tally) in tallies)
        {
            string examples = string.Join(' ', tally.Examples.Values);
            string where = tally.Sweeps.Count > 0 ? SweepMark.Describe(tally.Sweeps) : recording;
            context.Warn(tally.Count > 1 ? $"{examples} In all, {tally.Count} {kind} ({where})."
                : tally.Sweeps.Count > 0 ? $"{examples[..^1]} ({where})." : examples);
        }
        tallies.Clear();
    }

    /// <summary>Of a pass that was given up, says only the first of each kind, which is the same however far it got.</summary>
    public void GiveUp()
    {
        foreach (Tally tally in tallies.Values)
            context.Warn(tally.Examples.GetAt(0).Value);
        tallies.Clear();
    }

    private sealed class Tally
    {
        public int Count { get; set; }

        public OrderedDictionary<string, string> Examples { get; } = [];

        public List<SweepMark> Sweeps { get; } = [];
    }
}
