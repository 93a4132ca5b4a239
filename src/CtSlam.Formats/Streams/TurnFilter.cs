using CtSlam.Execution;
using CtSlam.Formats.Sources;

namespace CtSlam.Formats.Streams;

/// <summary>
/// Judges the turns cut from a stream of packets. A recording starts and stops in mid-turn, and such a sliver is no use as a
/// sweep; a turn in between that lost packets is kept, with a warning.
/// </summary>
internal sealed class TurnFilter(string place, RunContext context)
{
    private const double LeastShareAtEnds = 0.75;
    private int seen, kept;

    /// <summary>Null if the turn is left out.</summary>
    /// <param name="scan">The turn.</param>
    /// <param name="shareOfTurn">How much of a whole one it spans.</param>
    /// <param name="lostPackets">Whether it has less than it should.</param>
    /// <param name="isLast">Whether the stream ends with it.</param>
    public Scan? Keep(Scan scan, double shareOfTurn, bool lostPackets, bool isLast)
    {
        bool isFirst = seen++ == 0;
        if ((isFirst || isLast) && shareOfTurn < LeastShareAtEnds && !(isLast && kept == 0))
        {
            context.Note($"{place}: the part of a turn at its {(isFirst ? "start" : "end")} is left out.");
            return null;
        }
        kept++;
        return scan with { LostPackets = lostPackets && !isFirst && !isLast };
    }
}
