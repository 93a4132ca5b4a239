using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>Finds the world's curvature by how the accelerometer's vertical seems to lean from place to place.</summary>
internal static class GravityCurvature
{
    private const double LengthSigma = 0.002, BiasSigma = 0.05, BiasWalk = 1e-3, OutlierCost = 18;
    private const int CurvatureAt = 3, BiasAt = 4, Size = 7, Rounds = 3;

    /// <summary>Null if the sightings are too few.</summary>
    public static Curvature? Of(Trajectory curved, IReadOnlyList<UpSighting> sightings)
    {
        if (sightings.Count < 3)
            return null;
        Curvature found = default;
        for (int round = 0; round < Rounds; round++)
        {
            Trajectory straight = found.Straightened(curved);
            Vec3 up =
                sightings.Aggregate(Vec3.Zero, (sum, seen) => sum + straight.PoseAt(seen.Time).Rotation * seen.Up).Normalized();
            (double left, double variance) = Remaining(straight, sightings, up);
            found = new(found.PerMetre + left, variance, up);
        }
        return found;
    }

    /// <summary>Each sighting should be up + tilt + curvature x the level way from the start + its share of the bias.</summary>
    private static (double PerMetre, double Variance) Remaining(
        Trajectory trajectory, IReadOnlyList<UpSighting> sightings, Vec3 up)
    {
        LocalEquations equations = new(Size), seenUp = new(3);
        for (int i = 0; i < Size; i++)
            equations.Row(i)[i] = i < BiasAt ? 1 : 1 / (BiasSigma * BiasSigma);
        double[] jacobian = new double[3 * equations.RowLength], step = new double[Size];
        // The tilt must not shorten the vertical, since that would fit all walls.
        up.CopyTo(jacobian);
        equations.Add(jacobian.AsSpan(0, equations.RowLength), 0, 1 / (LengthSigma * LengthSigma));
        Mat3.Identity.CopyTo(jacobian, equations.RowLength, 0, 0);
        Vec3 origin = trajectory.PoseAt(trajectory.Start).Translation;
        (Timestamp Time, Vec3 Up)? last = null;
        foreach (UpSighting sighting in sightings)
        {
            Pose worldFromBody = trajectory.PoseAt(sighting.Time);
            Mat3 rotation = worldFromBody.Rotation.ToMatrix();
            Vec3 seen = rotation * sighting.Up, way = worldFromBody.Translation - origin;
            Sym3 information = sighting.Information.Rotated(rotation);
            // The lean grows slowly, so a sighting that jumps is a bad one.
            information = Cauchy.Weight(information.Along(seen - (last?.Up ?? seen)) / OutlierCost) * information;
            (information * (up - seen)).CopyTo(seenUp.Gradient);
            for (int axis = 0; axis < 3; axis++)
            {
                equations.AddProcessNoise(BiasAt + axis, BiasWalk * BiasWalk * (sighting.Time - last?.Time ?? 1));
                jacobian[axis * equations.RowLength + CurvatureAt] = (way - way.Dot(up) * up)[axis];
                for (int column = 0; column <= axis; column++)
                    seenUp.Row(axis)[column] = information.ToMatrix()[axis][column];
            }
            (rotation * sighting.ByBias).CopyTo(jacobian, equations.RowLength, 0, BiasAt);
            equations.AddThrough(seenUp, jacobian);
            last = (sighting.Time, seen);
        }
        BandedEquations whole = new(0, 0, Size);
        whole.Add(equations, 0);
        return whole.TrySolve(0, step) ? (step[CurvatureAt], whole.Variance(CurvatureAt)) : (0, 1);
    }
}
