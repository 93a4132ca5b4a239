using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>
/// Stands in for gravity where there is no IMU: walls are plumb. One keyframe's walls say little, and bend nothing; those of a
/// whole drive show how far its world has curved. A drive with no walls is left as it is.
/// </summary>
internal sealed class PlumbWalls
{
    private const double OutlierCost = 9;

    private readonly PoseGraph graph;
    private readonly OdometryChain chain;
    private readonly int level;

    // For each keyframe, the cost of a direction in its frame being up, as a quadratic form.
    private readonly Sym3[] costs;

    public PlumbWalls(PoseGraph graph, OdometryChain chain, RunContext context)
    {
        (this.graph, this.chain) = (graph, chain);
        Drive drive = chain.Drive;
        costs = new Sym3[chain.Times.Length];
        context.ForEach(drive.Submaps.Count, submap =>
        {
            Vec3 groundUp = drive.WorldFromSubmap[submap].Rotation * Vec3.UnitZ;
            foreach (int i in Enumerable.Range(drive.Submaps[submap].First, drive.Submaps[submap].Count))
                costs[i] = CostOf(
                    drive.SubmapSet.Keyframes[i].Load().Flat, graph.PoseOf(chain.NodeOf(i)).Rotation.Inverse() * groundUp);
        });
        level = graph.AddPose(new(Rotation.Between(Vec3.UnitZ, drive.Up), Vec3.Zero));
        graph.Terms.Add(BetweenFactor.Measured(
            chain.NodeOf(0), level, graph.PoseOf(chain.NodeOf(0)).Inverse() * graph.PoseOf(level), new(1, 0.1)));
    }

    /// <summary>
    /// A factor from the level frame to each keyframe, as the graph now stands. Strict ones discount walls that lean.
    /// </summary>
    public IEnumerable<BetweenFactor> Factors(bool strict)
    {
        Vec3 up = graph.PoseOf(level).Rotation * Vec3.UnitZ;
        for (int i = 0; i < costs.Length; i++)
        {
            // A turn t of the keyframe moves up, as its walls see it, by up x t.
            Sym3 inWorld = costs[i].Rotated(graph.PoseOf(chain.NodeOf(i)).Rotation.ToMatrix());
            Mat3 hessian = inWorld.Rotated(Mat3.Hat(up)).ToMatrix();
            LocalEquations equations = new(6);
            (inWorld * up).Cross(up).CopyTo(equations.Gradient);
            for (int row = 0; row < 3; row++)
            {
                for (int column = 0; column <= row; column++)
                    equations.Row(row)[column] = hessian[row][column];
            }
            yield return BetweenFactor.Linearised(
                graph, level, chain.NodeOf(i), equations, strict ? Cauchy.Weight(inWorld.Along(up) / OutlierCost) : 1);
        }
    }

    private static Sym3 CostOf(Surfel[] surfels, Vec3 up)
    {
        Vec3[] normals = [.. surfels
            .Where(surfel => surfel.Covariance.Along(up) > 0.2 * surfel.Covariance.Trace)
            .Select(surfel => surfel.Normal())
            .OfType<Vec3>()];
        return Walls.Among(normals, up).Cost;
    }
}
