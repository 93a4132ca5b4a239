using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Places;

/// <summary>Two submap clouds' relative pose from their looks alone, good to about half a metre and a degree.</summary>
/// <param name="TargetFromSource">The pose.</param>
/// <param name="Strength">The correlation's peak, in units of its RMS.</param>
/// <param name="Rival">
/// The next best peak as a share of that: near 1 where the place repeats itself, as a row of like houses does.
/// </param>
internal readonly record struct RoughAlignment(Pose TargetFromSource, double Strength, double Rival)
{
    private const double PassbandCycles = 28, WhiteningFloor = 0.1;
    private const int PeakRadiusPixels = 3;
    private static readonly double[] GroundKernelsMetres = [2, 1, 0.5, 0.25, 0.25];

    private static readonly double[] Passband = [.. Enumerable.Range(0, BirdsEye.Side * BirdsEye.Side)
        .Select(BirdsEye.Signed)
        .Select(at => at.Column * at.Column + at.Row * at.Row)
        .Select(square => square == 0 ? 0 : Math.Exp(-0.5 * square / (PassbandCycles * PassbandCycles)))];

    /// <summary>Whether one pose stands out.</summary>
    public bool IsClear => Strength > LoopCriteria.LeastPeak && Rival < LoopCriteria.MostRivalPeak;

    /// <summary>The heading from the descriptors, the shift by phase correlation, then height and tilt from the ground.</summary>
    public static RoughAlignment Find(
        SubmapCloud target, PlaceDescriptor targetDescriptor, SubmapCloud source, PlaceDescriptor sourceDescriptor)
    {
        Complex[] targetSpectrum = BirdsEye.Spectrum(target.Obstacles, 0);
        List<RoughAlignment> tried = [];
        foreach (double yaw in targetDescriptor.YawsFrom(sourceDescriptor))
        {
            Complex[] turned = BirdsEye.Spectrum(source.Obstacles, yaw);
            tried.Add(Correlate(targetSpectrum, turned, yaw));
            // Half a turn about the image's middle conjugates its spectrum.
            tried.Add(Correlate(targetSpectrum, Array.ConvertAll(turned, Complex.Conjugate), yaw + Math.PI));
        }
        if (tried.Count == 0)
            return new(Pose.Identity, 0, 1);
        RoughAlignment best = tried.MaxBy(alignment => alignment.Strength);
        double otherHeading = tried
            .Where(other => (other.TargetFromSource.Rotation * best.TargetFromSource.Rotation.Inverse()).AngleRadians > 0.2)
            .Max(other => other.Strength);
        return new(
            OnGround(target.Ground, source.Ground, best.TargetFromSource), best.Strength,
            Math.Max(best.Rival, otherHeading / best.Strength));
    }

    private static RoughAlignment Correlate(Complex[] target, Complex[] source, double yaw)
    {
        double[] surface = PhaseCorrelation(target, source);
        int peak = Array.IndexOf(surface, surface.Max());
        (int column, int row) = BirdsEye.Signed(peak);
        double At(int right, int up) => surface[BirdsEye.IndexOf(column + right, row + up)];
        Vec3 shift = new(
            column + Peak.Offset(At(-1, 0), At(0, 0), At(1, 0)), row + Peak.Offset(At(0, -1), At(0, 0), At(0, 1)), 0);
        double rival = 0, squares = 1e-300;
        for (int i = 0; i < surface.Length; i++)
        {
            (int right, int up) = BirdsEye.Signed(i);
            double value = At(right, up);
            squares += value * value;
            if (value > rival && Math.Max(Math.Abs(right), Math.Abs(up)) > PeakRadiusPixels)
                rival = value;
        }
        Pose pose = new(Rotation.Exp(yaw * Vec3.UnitZ), BirdsEye.PixelMetres * shift);
        return new(pose, surface[peak] / Math.Sqrt(squares / surface.Length), surface[peak] > 0 ? rival / surface[peak] : 1);
    }

    private static double[] PhaseCorrelation(Complex[] target, Complex[] source)
    {
        Complex[] cross = new Complex[target.Length];
        double[] values = new double[target.Length];
        for (int i = 0; i < cross.Length; i++)
        {
            cross[i] = target[i] * Complex.Conjugate(source[i]);
            values[i] = Math.Sqrt(cross[i].Real * cross[i].Real + cross[i].Imaginary * cross[i].Imaginary);
        }
        // Whitening sharpens the peak; the floor and the passband keep it from raising noise as well.
        double floor = WhiteningFloor * values.Average() + 1e-12;
        for (int i = 0; i < cross.Length; i++)
            cross[i] *= Passband[i] / (values[i] + floor);
        BirdsEye.Transform(cross, inverse: true);
        for (int i = 0; i < cross.Length; i++)
            values[i] = cross[i].Real;
        return values;
    }

    /// <summary>Lifts and tilts the source by a plane fitted, robustly, to the gap between the two grounds.</summary>
    private static Pose OnGround(GroundGrid target, GroundGrid source, Pose targetFromSource)
    {
        (Vec3 Row, double Gap)[] gaps = [.. source.Points
            .Select(point => targetFromSource * point)
            .Select(point => (Row: point with { Z = 1 }, Gap: target.HeightAt(point) - point.Z))
            .Where(sample => double.IsFinite(sample.Gap))];
        if (gaps.Length == 0)
            return targetFromSource;
        Vec3 plane = new(0, 0, Median.Of(gaps.Select(sample => sample.Gap)));
        foreach (double kernel in GroundKernelsMetres)
        {
            // The small diagonal keeps a ground of one row of squares level across it.
            Sym3 normal = new(100, 0, 0, 100, 0, 1e-6);
            Vec3 sum = Vec3.Zero;
            foreach ((Vec3 row, double gap) in gaps)
            {
                double error = (gap - row.Dot(plane)) / kernel, weight = GemanMcClure.Weight(error * error);
                normal += weight * Sym3.Outer(row);
                sum += weight * gap * row;
            }
            plane = normal.ToMatrix().Inverse() * sum;
        }
        return new Pose(Rotation.Exp(new(plane.Y, -plane.X, 0)), plane.Z * Vec3.UnitZ) * targetFromSource;
    }
}
