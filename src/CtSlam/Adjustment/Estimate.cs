using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>
/// Where each unknown lies in a step: the knots, each followed by the IMU's biases there; the IMU's constants; each lidar's
/// common terms; and each lidar's beams.
/// </summary>
internal sealed class StepLayout(KnotGrid grid, int knots, bool hasImu, double[][] ringSines)
{
    /// <summary>The IMU's constants are <see cref="InertialState"/>'s from gravity on, then these, and one unused.</summary>
    public const int FirstOfState = InertialState.GravityAt, AccelScaleAt = InertialState.Size - FirstOfState;
    public const int ClockRateAt = AccelScaleAt + 3;

    private readonly int[] firstBeams =
        [.. Enumerable.Range(0, ringSines.Length + 1).Select(lidar => ringSines[..lidar].Sum(sines => sines.Length))];

    public KnotGrid Grid => grid;

    public TrajectoryModel Model => grid.Model;

    public int Knots => knots;

    public int Segments => knots - Model.KnotsPerSegment + 1;

    public int Lidars => ringSines.Length;

    public bool HasImu => hasImu;

    public int Stride { get; } = grid.Model.KnotSize + (hasImu ? 6 : 0);

    /// <summary>How many knots in a row a segment's terms reach.</summary>
    public int LocalKnots { get; } = Math.Max(
        Math.Max(grid.Model.KnotsPerSegment + (grid.Model.HasAcceleration ? 0 : 1), grid.Model.PriorKnots),
        grid.Model.KnotSize == 6 ? 4 : 2);

    public int ImuSize => hasImu ? 18 : 0;

    /// <summary>Where the IMU's constants lie in a segment's equations, which end with them.</summary>
    public int LocalImuAt => LocalKnots * Stride;

    public int ImuAt => knots * Stride;

    public int Beams => firstBeams[^1];

    public int Size => BeamAt(Beams);

    public int CommonAt(int lidar) => ImuAt + ImuSize + LidarCorrection.CommonSize * lidar;

    /// <summary>The number of a lidar's ring 0 among all lidars' beams.</summary>
    public int FirstBeam(int lidar) => firstBeams[lidar];

    /// <summary>A lidar's beams that gave samples, each with the sine of its elevation.</summary>
    public IEnumerable<(int Beam, double Sine)> SeenBeams(int lidar) =>
        ringSines[lidar].Select((sine, ring) => (Beam: firstBeams[lidar] + ring, Sine: sine))
            .Where(own => !double.IsNaN(own.Sine));

    public int BeamAt(int beam) => CommonAt(Lidars) + 3 * beam;

    /// <summary>Copies a row over knots that lie side by side into a segment's row, from one of its knots on.</summary>
    public void Spread(ReadOnlySpan<double> byKnots, Span<double> row, int firstKnot = 0)
    {
        for (int size = Model.KnotSize, knot = 0; knot < byKnots.Length / size; knot++)
            byKnots.Slice(knot * size, size).CopyTo(row[((firstKnot + knot) * Stride)..]);
    }
}

/// <summary>The adjustment's unknowns. The planes are not among them: they follow from these.</summary>
/// <param name="Knots">The trajectory's.</param>
/// <param name="Biases">The IMU's, at each knot; empty without one.</param>
/// <param name="Imu">Its constants; the state's own biases are not used.</param>
/// <param name="Lidars">What is added to each lidar's returns.</param>
internal sealed record Estimate(Knot[] Knots, ImuBias[] Biases, ImuConstants Imu, LidarCorrection[] Lidars)
{
    public Estimate Plus(double[] step, StepLayout layout) => new(
        [.. Knots.Select((knot, k) => knot.Plus(step.AsSpan(k * layout.Stride, layout.Model.KnotSize)))],
        [.. Biases.Select((bias, k) => Plus(bias, Vec6.From(step.AsSpan(k * layout.Stride + layout.Model.KnotSize))))],
        layout.HasImu ? Imu.Plus(step.AsSpan(layout.ImuAt)) : Imu,
        [.. Lidars.Select((own, lidar) => new LidarCorrection(
            [.. own.Common.Select((weight, i) => weight + (float)step[layout.CommonAt(lidar) + i])],
            [.. own.Beams.Select((beam, ring) =>
                beam + Vec3.From(step.AsSpan(layout.BeamAt(layout.FirstBeam(lidar) + ring))).ToSingle())]))]);

    private static ImuBias Plus(in ImuBias bias, in Vec6 step) => new(bias.Gyro + step.Head, bias.Accel + step.Tail);
}

/// <summary>What an IMU's readings depend on that holds for the whole drive.</summary>
/// <param name="State">Its time offset is that in the drive's middle.</param>
/// <param name="AccelScaleError">By what share each of the accelerometer's axes reads too much.</param>
/// <param name="ClockRate">How fast the time offset grows, in seconds a second.</param>
internal readonly record struct ImuConstants(InertialState State, Vec3 AccelScaleError = default, double ClockRate = 0)
{
    public ImuConstants Plus(ReadOnlySpan<double> step) => new(
        State.Plus([0, 0, 0, 0, 0, 0, .. step[..StepLayout.AccelScaleAt]]),
        AccelScaleError + Vec3.From(step[StepLayout.AccelScaleAt..]),
        ClockRate + step[StepLayout.ClockRateAt]);

    public double[] Minus(in ImuConstants origin)
    {
        double[] step = new double[InertialState.Size + 5];
        State.Minus(origin.State, step);
        (AccelScaleError - origin.AccelScaleError).CopyTo(step.AsSpan(InertialState.Size));
        step[StepLayout.FirstOfState + StepLayout.ClockRateAt] = ClockRate - origin.ClockRate;
        return step[StepLayout.FirstOfState..];
    }
}
