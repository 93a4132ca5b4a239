using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;

namespace CtSlam.Pipeline.Merging;

/// <summary>The drives that some run folders hold, in the order in which they are merged, each with a name of its own.</summary>
internal sealed class MergePlan
{
    private readonly int[] memberOfRun;

    public MergePlan(IReadOnlyList<string> runs)
    {
        if (runs.GroupBy(RealPath.Of).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException(twice.Last(), null, "it is given twice", "Name each run once.");
        (RunFolder Folder, Member[] Members, int Run)[] inputs =
            [.. runs
                .Select(RunFolder.Open)
                .Select((folder, run) => (Folder: folder, Members: Member.Of(folder), Run: run))
                .OrderBy(input => !IsMerge(input.Members))];
        if (inputs.Length > 1 && IsMerge(inputs[1].Members))
        {
            throw new InputException(
                inputs[1].Folder.Path, null, $"it is a merge, as {inputs[0].Folder.Path} is, and a merged map never moves",
                "Give the runs that it was made from in its place.");
        }
        (Base, memberOfRun) = (inputs[0].Folder, new int[runs.Count]);
        // File systems differ in whether case tells names apart.
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        foreach ((_, Member[] members, int run) in inputs)
        {
            memberOfRun[run] = Members.Count;
            foreach (Member member in members)
                Members.Add(member with { Name = Claim(member.Name, names) });
        }
    }

    /// <summary>The run or merge whose frame is kept.</summary>
    public RunFolder Base { get; }

    /// <summary>Those of the base first.</summary>
    public List<Member> Members { get; } = [];

    /// <summary>The first member that one of the given folders holds.</summary>
    public int MemberOf(int run) => memberOfRun[run];

    /// <summary>Whether a member has to be looked for among those before it.</summary>
    public bool NeedsAligning(int member) => member > 0 && !Members[member].Held;

    private static string Claim(string wanted, HashSet<string> taken)
    {
        string name = wanted;
        for (int number = 2; !taken.Add(name); number++)
            name = $"{wanted}-{number}";
        return name;
    }

    private static bool IsMerge(Member[] members) => Array.TrueForAll(members, member => member.Held);
}
