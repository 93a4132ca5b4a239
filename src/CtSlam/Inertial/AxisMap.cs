using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>Which recorded axis, counted from 1 and with its sign, each of a sensor's true axes is.</summary>
internal readonly record struct AxisMap(int X, int Y, int Z)
{
    public static readonly AxisMap Unchanged = new(1, 2, 3), Negated = new(-1, -2, -3);

    /// <summary>All 48.</summary>
    public static IEnumerable<AxisMap> All()
    {
        int[] axes = [1, 2, 3, -1, -2, -3];
        return from x in axes
               from y in axes
               from z in axes
               where Math.Abs(x * y * z) == 6
               select new AxisMap(x, y, z);
    }

    public static Vec3 operator *(AxisMap map, Vec3 recorded) =>
        new(Pick(recorded, map.X), Pick(recorded, map.Y), Pick(recorded, map.Z));

    public static AxisMap operator -(AxisMap map) => new(-map.X, -map.Y, -map.Z);

    /// <summary>Whether it is a mirror image in one plane.</summary>
    public bool IsReflection() =>
        (this * Vec3.UnitX).X + (this * Vec3.UnitY).Y + (this * Vec3.UnitZ).Z == 1 && SwapsHands();

    public bool SwapsHands() => (this * Vec3.UnitX).Cross(this * Vec3.UnitY).Dot(this * Vec3.UnitZ) < 0;

    /// <summary>How many separate mistakes it takes; the sign of a whole sensor is one.</summary>
    public int Mistakes() => this == Negated ? 1 : (X == 1 ? 0 : 1) + (Y == 2 ? 0 : 1) + (Z == 3 ? 0 : 1);

    public override string ToString() => $"({Name(X)}, {Name(Y)}, {Name(Z)})";

    private static double Pick(Vec3 recorded, int axis) => Math.Sign(axis) * recorded[Math.Abs(axis) - 1];

    private static string Name(int axis) => (axis < 0 ? "-" : "") + "xyz"[Math.Abs(axis) - 1];
}
