using CtSlam.Geometry;

namespace CtSlam.Simulation.Motions;

/// <summary>The shaking of a trotting robot's body: the harmonics of its stride, up to 20 Hz.</summary>
internal sealed class Footfalls
{
    private const double StrideHertz = 1.9, UnevennessHertz = 0.23, UnevennessStrides = 0.04;
    private const int Harmonics = 10;

    // A stride has two footfalls. Both pitch and lift the body alike, but they roll it to opposite sides.
    private static readonly Twist EachFootfall = new(new(0, 0.014, 0), new(0.004, 0, 0.012));
    private static readonly Twist EachStride = new(new(0.02, 0, 0.008), new(0, 0.008, 0));
    private readonly double[] phases;

    public Footfalls(int seed)
    {
        Noise noise = new(seed, 9);
        phases = [.. Enumerable.Range(0, Harmonics).Select(_ => noise.Between(0, Math.Tau))];
    }

    /// <summary>The shaken body in the frame of the steady one.</summary>
    public Pose At(double seconds, double strength)
    {
        double strides = StrideHertz * seconds + UnevennessStrides * Math.Sin(Math.Tau * UnevennessHertz * seconds);
        Vec3 angular = Vec3.Zero, linear = Vec3.Zero;
        for (int harmonic = 1; harmonic <= Harmonics; harmonic++)
        {
            (Twist amplitude, int order) = harmonic % 2 == 0 ? (EachFootfall, harmonic / 2) : (EachStride, harmonic);
            (double sin, double cos) = Math.SinCos(Math.Tau * harmonic * strides + phases[harmonic - 1]);
            angular += sin / (order * Math.Sqrt(order)) * amplitude.Angular;
            linear += cos / (order * order * Math.Sqrt(order)) * amplitude.Linear;
        }
        return new(Rotation.Exp(strength * angular), strength * linear);
    }
}
