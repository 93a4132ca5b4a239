using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Registration;

/// <summary>
/// Sums point-to-plane residuals into the normal equations of one step of the lidar's pose, with a feature in each SIMD lane.
/// One thread at a time.
/// </summary>
internal sealed class PointToPlane
{
    private const int BlockSize = 128;
    private readonly Lanes[] block = new Lanes[BlockSize / Vector<double>.Count];

    /// <summary>The sums of the last <see cref="Linearise"/>.</summary>
    public LocalEquations Equations { get; } = new(6);

    /// <summary>
    /// A residual's derivative by <see cref="Pose.Plus"/>; the arm is from the lidar to the point, along the world's axes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec6 Jacobian(Vec3 arm, Vec3 normal) => new(arm.Cross(normal), normal);

    /// <summary>Evaluates each feature at its own time on the path, and leaves its residual in it.</summary>
    public void Linearise(Span<Feature> features, in ShortPath worldFromLidar, in RobustKernel kernel)
    {
        Equations.Clear();
        for (int first = 0; first < features.Length; first += BlockSize)
        {
            Span<Feature> some = features.Slice(first, Math.Min(BlockSize, features.Length - first));
            Span<Lanes> lanes = block.AsSpan(0, (some.Length + Vector<double>.Count - 1) / Vector<double>.Count);
            Load(some, kernel, lanes);
            Evaluate(lanes, worldFromLidar);
            AddTurns(lanes);
            AddShifts(lanes);
            for (int i = 0; i < some.Length; i++)
                some[i].ResidualMetres = Lane(ref lanes[i / Vector<double>.Count].Residual, i);
        }
    }

    /// <summary>A feature with no plane has no normal, so it adds nothing; nor do the lanes that are left over.</summary>
    private static void Load(ReadOnlySpan<Feature> features, RobustKernel kernel, Span<Lanes> block)
    {
        block[^1] = new() { Variance = Vector<double>.One };
        for (int i = 0; i < features.Length; i++)
        {
            ref readonly Feature feature = ref features[i];
            ref Lanes lanes = ref block[(int)((uint)i / (uint)Vector<double>.Count)];
            Set(ref lanes.InLidar, i, feature.InLidar);
            Set(ref lanes.Normal, i, feature.Plane.Normal);
            Lane(ref lanes.Seconds, i) = feature.OffsetSeconds;
            Lane(ref lanes.Offset, i) = feature.Plane.Offset;
            Lane(ref lanes.Variance, i) = feature.Plane.Exists ? kernel.VarianceOf(feature) : 1;
        }
    }

    private void Evaluate(Span<Lanes> block, in ShortPath worldFromLidar)
    {
        Vector<double> cost = default;
        foreach (ref Lanes lanes in block)
        {
            WideVec3 arm = worldFromLidar.Turn(lanes.InLidar, lanes.Seconds);
            lanes.ByTurn = arm.Cross(lanes.Normal);
            lanes.Residual = lanes.Normal.Dot(arm + worldFromLidar.PlaceAt(lanes.Seconds)) - lanes.Offset;
            lanes.Weight = RobustKernel.Weigh(lanes.Residual, lanes.Variance, ref cost);
        }
        Equations.Cost += Vector.Sum(cost);
    }

    // The sums are taken in two passes, so that each pass's fit in the processor's registers.
    private void AddTurns(ReadOnlySpan<Lanes> block)
    {
        WideVec3 x = default, y = default, z = default, gradient = default;
        foreach (ref readonly Lanes lanes in block)
        {
            WideVec3 weighted = lanes.Weight * lanes.ByTurn;
            (x, y, z) = (x + weighted.X * lanes.ByTurn, y + weighted.Y * lanes.ByTurn, z + weighted.Z * lanes.ByTurn);
            gradient += lanes.Residual * weighted;
        }
        AddBlock(0, 0, new(x.Sum, y.Sum, z.Sum));
        (Vec3.From(Equations.Gradient) + gradient.Sum).CopyTo(Equations.Gradient);
    }

    private void AddShifts(ReadOnlySpan<Lanes> block)
    {
        WideVec3 x = default, y = default, z = default, gradient = default;
        WideVec3 xByTurn = default, yByTurn = default, zByTurn = default;
        foreach (ref readonly Lanes lanes in block)
        {
            WideVec3 weighted = lanes.Weight * lanes.Normal;
            (x, y, z) = (x + weighted.X * lanes.Normal, y + weighted.Y * lanes.Normal, z + weighted.Z * lanes.Normal);
            xByTurn += weighted.X * lanes.ByTurn;
            yByTurn += weighted.Y * lanes.ByTurn;
            zByTurn += weighted.Z * lanes.ByTurn;
            gradient += lanes.Residual * weighted;
        }
        AddBlock(3, 0, new(xByTurn.Sum, yByTurn.Sum, zByTurn.Sum));
        AddBlock(3, 3, new(x.Sum, y.Sum, z.Sum));
        (Vec3.From(Equations.Gradient[3..]) + gradient.Sum).CopyTo(Equations.Gradient[3..]);
    }

    private void AddBlock(int firstRow, int firstColumn, in Mat3 sums)
    {
        for (int row = 0; row < 3; row++)
        {
            Span<double> values = Equations.Row(firstRow + row)[firstColumn..];
            for (int column = 0; column < Math.Min(3, values.Length); column++)
                values[column] += sums[row][column];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Lane(ref Vector<double> vector, int feature) =>
        ref Unsafe.Add(ref Unsafe.As<Vector<double>, double>(ref vector), feature & (Vector<double>.Count - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Set(ref WideVec3 wide, int feature, Vec3 value)
    {
        ref Vector<double> x = ref Unsafe.As<WideVec3, Vector<double>>(ref wide);
        (Lane(ref x, feature), Lane(ref Unsafe.Add(ref x, 1), feature), Lane(ref Unsafe.Add(ref x, 2), feature)) = value;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Lanes
    {
        public WideVec3 InLidar, Normal, ByTurn;
        public Vector<double> Seconds, Offset, Variance, Residual, Weight;
    }
}
