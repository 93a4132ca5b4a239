using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>
/// What some planes take away from the coarse unknowns' information by being unknown themselves (their Schur complement), and
/// what they leave of each beam's. One thread at a time.
/// </summary>
internal sealed class PlaneElimination(PlaneRows rows, PlacedSamples placed, CoarseSpace space, StepLayout layout)
{
    private readonly Dictionary<long, double[]> blocks = [];
    private readonly int[] slotOf = new int[space.Blocks];
    private readonly List<int> used = [], beamsUsed = [];
    private readonly Mat3[] beamByPlane = new Mat3[layout.Beams + 1];

    // For each block that the plane touches, its six unknowns by the plane's three.
    private Vec3[] byPlane = new Vec3[6 * 64];

    public Sym3[] BeamInformation { get; } = new Sym3[layout.Beams + 1];

    public PlaneElimination Of(IEnumerable<int> planes)
    {
        foreach (int plane in planes)
        {
            Gather(plane);
            Eliminate(rows.Inverses[plane]);
        }
        return this;
    }

    public void SubtractFrom(SparseEquations equations)
    {
        foreach ((long key, double[] block) in blocks)
        {
            double[] target = equations.BlockAt((int)(key % space.Blocks), (int)(key / space.Blocks));
            for (int i = 0; i < block.Length; i++)
                target[i] -= block[i];
        }
    }

    private void Gather(int plane)
    {
        Span<double> weights = stackalloc double[4], byCommon = stackalloc double[LidarCorrection.CommonSize];
        foreach (ref readonly Row row in rows.Of(plane))
        {
            if (row.ByPlane.X == 0)
                continue;
            (Vec3 basis, Vec3 shift, Vec3 byBeam) = (row.ByPlane.ToDouble(), row.ByShift.ToDouble(), row.ByBeam.ToDouble());
            int first = space.WeightsOf(placed.Slices[row.Slice], weights);
            for (int j = 0; j < 4; j++)
            {
                Vec3 turn = row.ByTurn.ToDouble() + (placed.Origins[row.Slice] - space.CentreOf(first + j)).Cross(shift);
                Span<Vec3> own = Slot((first + j) * space.BlocksInNode);
                Add(own, turn, weights[j] * basis);
                Add(own[3..], shift, weights[j] * basis);
            }
            row.ByCommon(byCommon);
            Span<Vec3> common = Slot(space.CommonBlock + row.Lidar);
            for (int i = 0; i < common.Length; i++)
                common[i] += byCommon[i] * basis;
            if (beamByPlane[row.Beam].Row2.X == 0)
                beamsUsed.Add(row.Beam);
            beamByPlane[row.Beam] += Mat3.Outer(byBeam, basis);
            BeamInformation[row.Beam] += Sym3.Outer(byBeam);
        }
    }

    private static void Add(Span<Vec3> three, Vec3 factors, Vec3 basis) =>
        (three[0], three[1], three[2]) =
            (three[0] + factors.X * basis, three[1] + factors.Y * basis, three[2] + factors.Z * basis);

    private Span<Vec3> Slot(int block)
    {
        if (slotOf[block] == 0)
        {
            used.Add(block);
            slotOf[block] = used.Count;
            if (6 * used.Count > byPlane.Length)
                Array.Resize(ref byPlane, 2 * byPlane.Length);
        }
        return byPlane.AsSpan(6 * (slotOf[block] - 1), 6);
    }

    private void Eliminate(in Sym3 inverse)
    {
        Span<Vec3> solved = stackalloc Vec3[6];
        used.Sort();
        for (int b = 0; b < used.Count; b++)
        {
            for (int i = 0; i < 6; i++)
                solved[i] = inverse * Slot(used[b])[i];
            for (int a = 0; a <= b; a++)
            {
                ReadOnlySpan<Vec3> left = Slot(used[a]);
                long key = (long)used[b] * space.Blocks + used[a];
                double[] block = CollectionsMarshal.GetValueRefOrAddDefault(blocks, key, out _) ??= new double[36];
                for (int column = 0; column < 6; column++)
                {
                    (Vec3 right, int at) = (solved[column], 6 * column);
                    for (int row = 0; row < 6; row++)
                        block[at + row] += left[row].Dot(right);
                }
            }
        }
        Array.Clear(byPlane, 0, 6 * used.Count);
        foreach (int block in used)
            slotOf[block] = 0;
        foreach (int beam in beamsUsed)
            (BeamInformation[beam], beamByPlane[beam]) = (BeamInformation[beam] - inverse.Rotated(beamByPlane[beam]), default);
        used.Clear();
        beamsUsed.Clear();
    }
}
