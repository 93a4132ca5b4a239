using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;

namespace CtSlam.Experiments.Degrading;

/// <summary>Ways to take returns from a lidar, or to put something in front of it.</summary>
internal static class ViewFaults
{
    public static Degraded FewerBeams(DegradedRecording drive, Noise noise)
    {
        int every = 2 << (int)noise.Between(0, 3);
        // Without rings, bands of 0.4 degrees stand for the beams.
        int BeamOf(Sweep sweep, int i) =>
            sweep.HasRings ? sweep.Ring[i] : (int)(200 + 140 * sweep.Z[i] / PointOf(sweep, i).Length);
        return new($"one beam in {every}", drive.WithReturns((sweep, _, _) => Keep(sweep, i => BeamOf(sweep, i) % every == 0)));
    }

    public static Degraded NarrowView(DegradedRecording drive, Noise noise)
    {
        double degrees = noise.Between(60, 180), towardsDegrees = noise.Chance(0.6) ? 0 : 90 * (int)noise.Between(1, 4);
        (double sine, double cosine) = Math.SinCos(double.DegreesToRadians(towardsDegrees));
        double least = Math.Cos(double.DegreesToRadians(degrees / 2));
        return new($"{degrees:F0} degrees about {towardsDegrees}", drive.WithReturns((sweep, _, _) => Keep(sweep, i =>
            cosine * sweep.X[i] + sine * sweep.Y[i] > least * Math.Sqrt(sweep.X[i] * sweep.X[i] + sweep.Y[i] * sweep.Y[i]))));
    }

    public static Degraded ShortRange(DegradedRecording drive, Noise noise)
    {
        double metres = noise.Between(12, 30);
        return new($"{metres:F0} m of range", drive.WithReturns((sweep, _, _) =>
            Keep(sweep, i => PointOf(sweep, i).Length < metres)));
    }

    public static Degraded Thinning(DegradedRecording drive, Noise noise)
    {
        (double returns, int seed) = (Math.Exp(noise.Between(Math.Log(1000), Math.Log(8000))), (int)noise.Between(0, 1e9));
        return new($"{returns:F0} returns", drive.WithReturns((sweep, number, _) =>
        {
            (Noise draws, double share) = (new(seed, number), returns / sweep.Count);
            Keep(sweep, _ => draws.Chance(share));
        }));
    }

    /// <summary>Some rays end on drops nearby, far ones are swallowed, and the rest grow noisier.</summary>
    public static Degraded Weather(DegradedRecording drive, Noise noise)
    {
        (double share, double fadeMetres, int seed) =
            (noise.Between(0.05, 0.3), noise.Between(30, 120), (int)noise.Between(0, 1e9));
        return new($"{100 * share:F0} % drops, fading in {fadeMetres:F0} m", drive.WithReturns((sweep, number, _) =>
        {
            Noise draws = new(seed, number);
            Shorten(sweep, (_, metres) =>
                draws.Chance(share) ? Math.Min(metres, draws.Between(1, 15)) : metres + 0.02 * draws.Normal());
            Keep(sweep, i => draws.Chance(Math.Exp(-PointOf(sweep, i).Length / fadeMetres)));
        }));
    }

    /// <summary>Lorries in the lanes on either side and in front, which nearly keep pace.</summary>
    public static Degraded Traffic(DegradedRecording drive, Noise noise)
    {
        Vec3 halfSize = new(6, 1.25, 1.8);
        (Vec3 Middle, double MetresPerSecond)[] lorries = [.. new Vec3[] { new(0, 3.5, 0.3), new(0, -3.5, 0.3), new(16, 0, 0.3) }
            .Where((_, i) => i == 0 || noise.Chance(0.6))
            .Select(lane => lane.Y == 0 ? (lane, noise.Between(0, 0.5))
                : (lane with { X = noise.Between(-9, 9) }, noise.Between(-2, 2)))];
        return new($"{lorries.Length} lorries", drive.WithReturns((sweep, _, seconds) => Shorten(sweep, (ray, metres) =>
        {
            foreach ((Vec3 middle, double speed) in lorries)
                metres = Math.Min(metres, MetresToBox(ray, middle + speed * seconds * Vec3.UnitX, halfSize));
            return metres;
        })));
    }

    /// <summary>A cab behind the lidar and a bonnet under it.</summary>
    public static Degraded OwnVehicle(DegradedRecording drive, Noise noise)
    {
        (double cabMetres, double bonnetMetres) = (noise.Between(0.6, 1.5), noise.Between(0.3, 0.6));
        return new($"a cab at {cabMetres:F1} m", drive.WithReturns((sweep, _, _) => Shorten(sweep, (ray, metres) => Math.Min(
            Math.Min(metres, MetresToBox(ray, new(-cabMetres - 2, 0, 0), new(2, 1.3, 1.5))),
            MetresToBox(ray, new(0.5, 0, -bonnetMetres - 0.5), new(2, 1.3, 0.5))))));
    }

    private static Vec3 PointOf(Sweep sweep, int i) => new(sweep.X[i], sweep.Y[i], sweep.Z[i]);

    private static void Keep(Sweep sweep, Func<int, bool> keeps)
    {
        bool[] dropped = new bool[sweep.Count];
        for (int i = 0; i < dropped.Length; i++)
            dropped[i] = !keeps(i);
        sweep.RemoveWhere(dropped);
    }

    private static void Shorten(Sweep sweep, Func<Vec3, double, double> newRange)
    {
        for (int i = 0; i < sweep.Count; i++)
        {
            Vec3 point = PointOf(sweep, i), ray = point.Normalized();
            point = newRange(ray, point.Length) * ray;
            (sweep.X[i], sweep.Y[i], sweep.Z[i]) = ((float)point.X, (float)point.Y, (float)point.Z);
        }
    }

    private static double MetresToBox(Vec3 ray, Vec3 middle, Vec3 halfSize)
    {
        (double enters, double leaves) = (0, double.PositiveInfinity);
        for (int axis = 0; axis < 3; axis++)
        {
            double a = (middle[axis] - halfSize[axis]) / ray[axis], b = (middle[axis] + halfSize[axis]) / ray[axis];
            (enters, leaves) = (Math.Max(enters, Math.Min(a, b)), Math.Min(leaves, Math.Max(a, b)));
        }
        return enters > 0 && enters < leaves ? enters : double.PositiveInfinity;
    }
}
