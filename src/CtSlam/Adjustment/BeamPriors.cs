using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Adjustment;

/// <summary>
/// How far the lidars' corrections may leave the given ones: at first as far as a lidar may be off, later only if this one is.
/// </summary>
internal sealed class BeamPriors
{
    private const double Degree = Math.PI / 180, Held = 1e-8;

    /// <summary>A correction counts as shown beyond so many standard deviations, which are on the small side.</summary>
    private const double ShownSigmas = 4;

    /// <summary>The model is not true to less than this, however many samples there are.</summary>
    private const double LeastRadians = 2e-5, LeastMetres = 2.5e-4;

    private static readonly Vec3 BeamSigmas = new(0.1 * Degree, 0.1 * Degree, 0.02);
    private static readonly double[] CommonSigmas = [0.2 * Degree, 0.2 * Degree, .. Enumerable.Repeat(0.05 * Degree, 4)];

    private readonly StepLayout layout;
    private readonly double[] given;

    public BeamPriors(StepLayout layout, Estimate start, bool calibrates)
    {
        (this.layout, given) = (layout, Values(start));
        // Without rings the beams' own errors would pass for a twist or for waves.
        IEnumerable<double> sigmas = Enumerable.Range(0, layout.Lidars)
            .SelectMany(lidar => CommonSigmas.Select((sigma, i) =>
                i == LidarCorrection.ElevationAt || layout.SeenBeams(lidar).Any() ? sigma : Held))
            .Concat(Enumerable.Range(0, 3 * layout.Beams).Select(i => BeamSigmas[i % 3]));
        Weights = [.. sigmas.Select(sigma => Math.Pow(calibrates ? sigma : Held, -2))];
    }

    /// <summary>One over the variance of each unknown from the first common term on.</summary>
    public double[] Weights { get; }

    public Vec3 WeightsOf(int beam) => Vec3.From(Weights.AsSpan(Index(layout.BeamAt(beam))));

    /// <summary>Whether an unknown, by its place in a step, is free to leave its given value.</summary>
    public bool IsFree(int unknown) => Weights[Index(unknown)] < 0.5 / (Held * Held);

    public double[] Change(Estimate estimate) => [.. Values(estimate).Zip(given, (now, before) => now - before)];

    public double Cost(Estimate estimate) => Change(estimate).Zip(Weights, (change, weight) => weight * change * change).Sum();

    public void AddProduct(ReadOnlySpan<double> change, double[] sum)
    {
        for (int i = 0; i < Weights.Length; i++)
            sum[layout.CommonAt(0) + i] += Weights[i] * change[i];
    }

    /// <summary>The estimate with all that is held at exactly its given value.</summary>
    public Estimate WithHeldAsGiven(Estimate estimate)
    {
        double[] values = [.. Values(estimate).Select((value, i) => IsFree(layout.CommonAt(0) + i) ? value : given[i])];
        Vector3 BeamOf(int beam) => Vec3.From(values.AsSpan(Index(layout.BeamAt(beam)))).ToSingle();
        return estimate with
        {
            Lidars = [.. estimate.Lidars.Select((own, lidar) => new LidarCorrection(
                [.. own.Common.Select((_, i) => (float)values[Index(layout.CommonAt(lidar) + i)])],
                [.. own.Beams.Select((_, ring) => BeamOf(layout.FirstBeam(lidar) + ring))]))],
        };
    }

    /// <summary>Holds what the drive has not shown to be off. A lidar's beams are judged together.</summary>
    public void HoldWhatIsNotShown(Estimate estimate, DriveEquations equations)
    {
        double[] change = Change(estimate);
        double Square(int unknown) => change[Index(unknown)] * change[Index(unknown)];
        for (int unknown = layout.CommonAt(0); unknown < layout.BeamAt(0); unknown++)
        {
            if (Square(unknown) < ShownSigmas * ShownSigmas * (equations.Variance(unknown) + LeastRadians * LeastRadians))
                Weights[Index(unknown)] = 1 / (Held * Held);
        }
        for (int lidar = 0; lidar < layout.Lidars; lidar++)
        {
            int[] beams = [.. layout.SeenBeams(lidar).Select(own => own.Beam)];
            for (int axis = 0; axis < 3 && beams.Length > 0; axis++)
            {
                double least = axis == 2 ? LeastMetres : LeastRadians;
                double surprise = beams.Average(beam =>
                    Square(layout.BeamAt(beam) + axis) / (equations.Beams.Covariances[beam][axis][axis] + least * least));
                for (int beam = layout.FirstBeam(lidar); beam < layout.FirstBeam(lidar + 1); beam++)
                {
                    if (surprise < ShownSigmas * ShownSigmas)
                        Weights[Index(layout.BeamAt(beam) + axis)] = 1 / (Held * Held);
                }
            }
        }
    }

    private static double[] Values(Estimate estimate) =>
    [
        .. estimate.Lidars.SelectMany(lidar => lidar.Common).Select(weight => (double)weight),
        .. estimate.Lidars.SelectMany(lidar => lidar.Beams).SelectMany(beam => (double[])[beam.X, beam.Y, beam.Z]),
    ];

    private int Index(int unknown) => unknown - layout.CommonAt(0);
}
