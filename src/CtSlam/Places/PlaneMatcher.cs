using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Voxels;

namespace CtSlam.Places;

/// <summary>How one round of plane matching looks at the surfels.</summary>
/// <param name="CellMetres">Surfels in one voxel of this size are taken to lie on one plane.</param>
/// <param name="KernelScaleMetres">How far apart the bodies may still be.</param>
/// <param name="VarianceScale">How much larger distances were in the last round than the surfels promised.</param>
/// <param name="Number">Shifts the voxels, so that no surface is cut badly in every round.</param>
internal readonly record struct MatchRound(double CellMetres, double KernelScaleMetres, double VarianceScale, int Number)
{
    public Vec3 GridShift => new(0.31 + 0.618 * Number, 0.57 + 0.414 * Number, 0.23 + 0.732 * Number);
}

/// <summary>
/// Sums the point-to-plane distances between rigid bodies of surfels. A voxel's plane is not an unknown: once it is
/// eliminated, the cost falls apart into one term for each pair of bodies that see it, which depends on their relative pose
/// alone. So any number of surfels reduces to a pose graph in which a partial overlap holds only what it sees.
/// </summary>
internal sealed class PlaneMatcher(MatchRound round, Vec3 origin)
{
    /// <summary>
    /// A plane seen by more bodies ties each to only so many others, which keeps the cost linear in the passes.
    /// </summary>
    private const int MostPartners = 12;

    /// <summary>
    /// Bodies whose ids lie this close belong to one pass. Other passes are tied only to the first that came by: tied to each
    /// other, laps would make a lattice whose factorisation fills in.
    /// </summary>
    private const int SamePassIds = 16;

    private const double SamePlaceMetres = 8;

    // A beam's own errors of range and angle do not average out over its returns, so more of them soon help no further.
    private const double FullReturns = 50;

    /// <summary>The variance of a normal's direction, by which centroids that lie apart on the plane compare less well.</summary>
    private const double Bend = 1e-4;

    private readonly VoxelTable<long> table = new();
    private readonly List<int> newestInVoxel = [];
    private readonly List<Entry> entries = [];
    private readonly List<(int Id, Vec3 Position, bool FirstThere)> bodies = [];
    private readonly List<Member> members = [];
    private readonly double[] jacobian = new double[new LocalEquations(6).RowLength];

    /// <summary>
    /// Adds those of a body's surfels that lie within a distance of the origin along both x and y. Ids must rise.
    /// </summary>
    public void Add(int id, ReadOnlySpan<Surfel> surfels, in Pose worldFromBody, double halfWidthMetres = double.PositiveInfinity)
    {
        Mat3 rotation = worldFromBody.Rotation.ToMatrix();
        Vec3 position = worldFromBody.Translation - origin, shift = round.GridShift;
        foreach (ref readonly Surfel surfel in surfels)
        {
            Vec3 centroid = rotation * surfel.Centroid + position;
            if (Math.Abs(centroid.X) > halfWidthMetres || Math.Abs(centroid.Y) > halfWidthMetres)
                continue;
            int voxel = table.Add(VoxelKey.Of(centroid / round.CellMetres + shift));
            if (voxel == newestInVoxel.Count)
                newestInVoxel.Add(-1);
            ref int newest = ref CollectionsMarshal.AsSpan(newestInVoxel)[voxel];
            entries.Add(new(new(centroid, surfel.Covariance.Rotated(rotation), surfel.Count), bodies.Count, newest));
            newest = entries.Count - 1;
        }
        bool firstThere = !bodies.Exists(
            other => other.FirstThere && id - other.Id > SamePassIds && (other.Position - position).Length < SamePlaceMetres);
        bodies.Add((id, position, firstThere));
    }

    public PlaneMatches Match()
    {
        PlaneMatches matches = new();
        LocalEquations?[] pairs = new LocalEquations?[bodies.Count * bodies.Count];
        foreach (int newest in newestInVoxel)
        {
            if (PlaneOf(newest) is Vec3 normal)
            {
                Gather(newest, normal);
                AddPairs(normal, pairs, matches);
            }
        }
        for (int i = 0; i < pairs.Length; i++)
        {
            if (pairs[i] is LocalEquations equations)
                matches.Pairs.Add((bodies[i % bodies.Count].Id, bodies[i / bodies.Count].Id), equations);
        }
        return matches;
    }

    /// <summary>
    /// The normal comes from the spread inside each surfel, not between them, so a wall doubled by drift is still a plane.
    /// </summary>
    private Vec3? PlaneOf(int newest)
    {
        ReadOnlySpan<Entry> all = CollectionsMarshal.AsSpan(entries);
        Sym3 sum = default;
        double weight = 0;
        bool shared = false;
        for (int i = newest; i >= 0; i = all[i].Older)
        {
            double count = Math.Min(all[i].Surfel.Count, FullReturns);
            sum += count * all[i].Surfel.Covariance;
            weight += count;
            shared |= all[i].Body != all[newest].Body;
        }
        if (!shared)
            return null;
        PlaneFit plane = new(1 / weight * sum);
        return Flatness.OfSharedPlane.Accepts(plane) ? plane.Normal : null;
    }

    private void Gather(int newest, Vec3 normal)
    {
        ReadOnlySpan<Entry> all = CollectionsMarshal.AsSpan(entries);
        members.Clear();
        for (int i = newest; i >= 0; i = all[i].Older)
        {
            Surfel surfel = all[i].Surfel;
            double thickness = Math.Max(0, surfel.Covariance.Along(normal));
            if (!Flatness.OfSurfel.IsThin(thickness))
                continue;
            Vec3 arm = surfel.Centroid - bodies[all[i].Body].Position;
            double variance = LidarNoise.SurfelVariance(thickness / Math.Min(surfel.Count, FullReturns), arm.LengthSquared);
            members.Add(new(surfel.Centroid, arm, variance, all[i].Body, normal.Dot(arm) < 0));
        }
    }

    private void AddPairs(Vec3 normal, LocalEquations?[] pairs, PlaneMatches matches)
    {
        ReadOnlySpan<Member> all = CollectionsMarshal.AsSpan(members);
        double precision = 0, scaleSquared = round.KernelScaleMetres * round.KernelScaleMetres;
        foreach (ref readonly Member member in all)
            precision += 1 / member.Variance;
        precision *= Math.Min(1, 2.0 * MostPartners / all.Length);
        Span<int> nextFirst = all.Length <= 1024 ? stackalloc int[all.Length] : new int[all.Length];
        for (int j = all.Length - 1, next = all.Length; j >= 0; j--)
            nextFirst[j] = next = bodies[all[j].Body].FirstThere ? j : next;
        for (int i = 0; i < all.Length; i++)
        {
            ref readonly Member later = ref all[i];
            PointToPlane.Jacobian(later.Arm, normal).CopyTo(jacobian);
            for (int j = i + 1, partners = 0; j < all.Length && partners < MostPartners; j++, partners++)
            {
                if (bodies[later.Body].Id - bodies[all[j].Body].Id > SamePassIds && (j = nextFirst[j]) == all.Length)
                    break;
                ref readonly Member earlier = ref all[j];
                // Seen from opposite sides, they are the two faces of something thin.
                if (earlier.Body == later.Body || earlier.InFront != later.InFront)
                    continue;
                Vec3 apart = later.Centroid - earlier.Centroid;
                double distance = normal.Dot(apart);
                double own = later.Variance + earlier.Variance, variance = own + Bend * apart.LengthSquared;
                double allowed = round.VarianceScale * variance + scaleSquared, weight = RobustKernel.Weigh(distance, allowed);
                double share = own / (later.Variance * earlier.Variance * precision);
                (pairs[later.Body * bodies.Count + earlier.Body] ??= new(6)).Add(jacobian, distance, share * weight);
                matches.Count(distance * distance / variance);
                if (bodies.Count == 2)
                    matches.Facing.Add(jacobian, 0, weight * allowed);
            }
        }
    }

    private readonly record struct Entry(Surfel Surfel, int Body, int Older);

    private readonly record struct Member(Vec3 Centroid, Vec3 Arm, double Variance, int Body, bool InFront);
}
