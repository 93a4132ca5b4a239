using System.Runtime.CompilerServices;

namespace CtSlam.Formats.Laz;

/// <summary>Predicts x and y from their recent steps, and z from the last one, among returns of the same kind.</summary>
internal sealed class PositionCoder(RangeCoder across, RangeCoder? up, int firstZ)
{
    private readonly IntegerCoder xs = new(across, 32, 2), ys = new(across, 32, 22);
    private readonly IntegerCoder? zs = up is null ? null : new(up, 32, 20);
    private readonly RecentMedian[] stepsX = new RecentMedian[16], stepsY = new RecentMedian[16];
    private readonly int[] heights = [.. Enumerable.Repeat(firstZ, 8)];

    /// <summary>Moves <paramref name="last"/> on to <paramref name="next"/>, or to what is read.</summary>
    public void Code(ref Position last, in Position next, int kind, int returns, int number)
    {
        int single = returns == 1 ? 1 : 0, level = Math.Min(7, Math.Abs(returns - number));
        last.X += stepsX[kind].Add(xs.Code(stepsX[kind].Value, next.X - last.X, single));
        last.Y += stepsY[kind].Add(ys.Code(stepsY[kind].Value, next.Y - last.Y, single + Math.Min(20, xs.Size & ~1)));
        if (zs is not null)
            last.Z = heights[level] = zs.Code(heights[level], next.Z, single + Math.Min(18, (xs.Size + ys.Size) / 2 & ~1));
    }

    /// <summary>Five values in order. A new one pushes out the greatest or the least, by LAZ's rule of turns.</summary>
    private struct RecentMedian
    {
        private int a, b, d, e;

        /// <summary>All bits or none: a mask, since a branch on it could not be predicted.</summary>
        private int dropsLeast;

        public int Value { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int Add(int value)
        {
            (int p, int q, int r, int s) = (Kept(a, b), Kept(b, Value), Kept(Value, d), Kept(d, e));
            dropsLeast = ~(int)(((long)value - Value + dropsLeast) >> 63);
            (a, b, Value) = (Math.Min(p, value), Between(p, q, value), Between(q, r, value));
            (d, e) = (Between(r, s, value), Math.Max(s, value));
            return value;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static int Between(int least, int most, int value) => Math.Max(least, Math.Min(most, value));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private readonly int Kept(int lower, int higher) => lower ^ (lower ^ higher) & dropsLeast;
    }
}

/// <summary>How every record begins.</summary>
internal record struct Position(int X, int Y, int Z);
