using System.Buffers;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Voxels;

namespace CtSlam.Registration;

/// <summary>
/// Chooses a sweep's features: the flattest patches, taken evenly from groups of like bearing, range and normal, so that
/// every direction is held throughout the sweep. There is one patch to a cell, so none are close together.
/// </summary>
internal static class FeatureSelector
{
    public const int FewestReturns = 4;

    private const int Sectors = 8, Rings = 3, Facings = 4, Groups = Sectors * Rings * Facings, NoFacing = 3;
    private const int TriedForEachRough = 8;
    private const double ShortlistedForEach = 2.5;

    /// <summary>
    /// The patches worth matching, by PCA. Skew shears a cell and so keeps a flat one flat: this needs no motion, and can run
    /// ahead of the solver.
    /// </summary>
    public static int[] Shortlist(PatchedSweep sweep, int wanted)
    {
        ReadOnlySpan<Patch> patches = sweep.Patches;
        using BalancedChoice choice = new(Groups, patches.Length);
        for (int i = 0; i < patches.Length; i++)
        {
            ref readonly Patch patch = ref patches[i];
            if (patch.Count < FewestReturns)
            {
                // Too few returns to show a surface: the map will say whether they lie on one.
                if (sweep.IsThin)
                    choice.Offer(
                        i, GroupOf(patch.Centroid, NoFacing), LidarNoise.LeastReturnVariance * FewestReturns / patch.Count);
                continue;
            }
            Sym3 covariance = patch.Covariance;
            Vec3 normal = covariance.ThinnestAxis(), centroid = patch.Centroid;
            double thickness = covariance.Along(normal), facing = normal.Dot(centroid);
            // A patch of one beam is a line, whose thinnest axis only shows the plane that the beam sweeps.
            bool isLine = facing * facing < 0.02 * 0.02 * centroid.LengthSquared;
            // A few returns may lie flat by chance, so none is taken for thinner than a lidar's noise.
            double variance = (thickness + LidarNoise.LeastReturnVariance) / (patch.Count - 3);
            if (Flatness.OfFeature.IsThin(thickness))
                choice.Offer(i, GroupOf(centroid, isLine ? NoFacing : FacingOf(normal)), variance);
        }
        return choice.Choose((int)(ShortlistedForEach * wanted));
    }

    /// <summary>The features in order of time. Each is judged deskewed and matched, where the predicted motion puts it.</summary>
    public static Feature[] Select(
        PatchedSweep sweep, PatchDeskewer predicted, SurfaceMap map, int wanted, double kernelScaleMetres)
    {
        int[] shortlist =
            sweep.Shortlist is (int listedFor, int[] listed) && listedFor == wanted ? listed : Shortlist(sweep, wanted);
        ReadOnlySpan<Patch> patches = sweep.Patches;
        Plane[] planes = ArrayPool<Plane>.Shared.Rent(shortlist.Length);
        using BalancedChoice choice = new(Groups, shortlist.Length);
        Mat3 lidarFromWorld = predicted.MiddleRotation.Inverse().ToMatrix();
        for (int i = 0; i < shortlist.Length; i++)
        {
            ref readonly Patch patch = ref patches[shortlist[i]];
            PlacedPatch placed = predicted.Place(patch);
            Plane plane = planes[i] = map.Match(placed, kernelScaleMetres);
            if (plane.Exists)
                choice.Offer(i, GroupOf(patch.Centroid, FacingOf(lidarFromWorld * plane.Normal)), plane.Variance);
        }

        Feature[] features = InOrderOfTime(sweep, choice.Choose(wanted), shortlist, planes);
        ArrayPool<Plane>.Shared.Return(planes);
        return features;
    }

    /// <summary>The same among the patches that lie in something rough, such as a post, a trunk or a crown.</summary>
    public static Feature[] SelectRough(PatchedSweep sweep, PatchDeskewer predicted, SurfaceMap map, int wanted)
    {
        ReadOnlySpan<Patch> patches = sweep.Patches;
        int stride = 1 + patches.Length / (TriedForEachRough * wanted);
        int[] tried = [.. Enumerable.Range(0, patches.Length / stride).Select(i => stride * i)];
        Plane[] planes = ArrayPool<Plane>.Shared.Rent(tried.Length);
        using BalancedChoice choice = new(Groups, tried.Length);
        for (int i = 0; i < tried.Length; i++)
        {
            // They are not graded: a small variance here says where the patch lies, not how good it is.
            if ((planes[i] = map.MatchRough(predicted.Place(patches[tried[i]]))).Exists)
                choice.Offer(i, GroupOf(patches[tried[i]].Centroid, NoFacing), 0);
        }
        Feature[] features = InOrderOfTime(sweep, choice.Choose(wanted), tried, planes);
        ArrayPool<Plane>.Shared.Return(planes);
        return features;
    }

    private static Feature[] InOrderOfTime(PatchedSweep sweep, int[] chosen, int[] patchOf, Plane[] planes)
    {
        long[] byTime = Array.ConvertAll(
            chosen, i => (long)BitConverter.SingleToInt32Bits(Math.Max(0, sweep.Patches[patchOf[i]].Mean.W)) << 32 | (uint)i);
        Array.Sort(byTime);
        Feature[] features = new Feature[byTime.Length];
        for (int k = 0; k < features.Length; k++)
        {
            int i = (int)byTime[k];
            ref readonly Patch patch = ref sweep.Patches[patchOf[i]];
            features[k] = new(patchOf[i], patch.Centroid, patch.OffsetSeconds) { Plane = planes[i] };
        }
        return features;
    }

    private static int FacingOf(Vec3 normal)
    {
        double x = Math.Abs(normal.X), y = Math.Abs(normal.Y), z = Math.Abs(normal.Z);
        return z > x && z > y ? 2 : y > x ? 1 : 0;
    }

    private static int GroupOf(Vec3 inLidar, int facing)
    {
        int sector = (inLidar.X > 0 ? 4 : 0) + (inLidar.Y > 0 ? 2 : 0) + (Math.Abs(inLidar.X) > Math.Abs(inLidar.Y) ? 1 : 0);
        int ring = (inLidar.LengthSquared > 10 * 10 ? 1 : 0) + (inLidar.LengthSquared > 24 * 24 ? 1 : 0);
        return (sector * Rings + ring) * Facings + facing;
    }
}
