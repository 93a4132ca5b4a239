using CtSlam.Execution;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>Keeps the verdict on a recording's scans without point times, and tells the user of it.</summary>
internal sealed class AssumedSkew(string name, Func<int> sweeps, Func<int, int, IEnumerable<Sweep>> read, RunContext context)
    : IAssumedSkew
{
    private const string Remedy = "they are deskewed. If they are, add --set read.motion_compensated=true.";
    private readonly Lock gate = new();

    /// <summary>Null until it is settled.</summary>
    public Skew? Verdict { get; private set; }

    public int Sweeps => sweeps();

    public IEnumerable<Sweep> Read(int first, int count) => read(first, count);

    public void Settle(Func<Skew?> judge)
    {
        lock (gate)
        {
            if (Verdict is not null)
                return;
            Skew? found = judge();
            Verdict = found ?? Skew.AsAssumed;
            string better = found == Skew.None ? "without deskewing" : "deskewed";
            if (found is null)
                Warn("the motion does not show");
            else
                context.Note($"{name}: tried both ways, the scans fit better {better}.");
        }
    }

    /// <summary>Marks the sweeps of a pass that comes before any verdict. One that goes past the first is no mere look.</summary>
    public IEnumerable<Sweep> Mark(IEnumerable<Sweep> untried)
    {
        foreach (Sweep sweep in untried)
        {
            sweep.AssumedSkew = this;
            yield return sweep;
            Warn("no odometry has yet tried");
        }
    }

    private void Warn(string doubt) =>
        context.Warn($"{name}: the scans have no point times, and {doubt} whether they are already motion-compensated; {Remedy}");
}
