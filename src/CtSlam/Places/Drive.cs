using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Places;

/// <summary>
/// A set of submaps placed by a trajectory, which is fetched only when it is needed: most drives of a large map never are.
/// </summary>
internal sealed class Drive
{
    private readonly Lazy<Trajectory> trajectory;
    private readonly Lazy<Pose[]> poses;
    private readonly Lazy<Drift> drift;

    public Drive(SubmapSet submapSet, Func<Trajectory> fetchTrajectory)
    {
        SubmapSet = submapSet;
        trajectory = new(fetchTrajectory);
        poses = new(() => [.. Submaps.Select((submap, i) =>
            Trajectory.PoseAt(TimeOf(i)) * new Pose(submap.BodyFromSubmap, Vec3.Zero))]);
        drift = new(() => new(submapSet, Trajectory));
    }

    public Drive(SubmapSet submapSet, Trajectory trajectory)
        : this(submapSet, () => trajectory)
    {
    }

    public SubmapSet SubmapSet { get; }

    public IReadOnlyList<Submap> Submaps => SubmapSet.Submaps;

    public Trajectory Trajectory => trajectory.Value;

    public Drift Drift => drift.Value;

    public IReadOnlyList<Pose> WorldFromSubmap => poses.Value;

    /// <summary>The mean of the submaps' upward directions, in the world.</summary>
    public Vec3 Up => WorldFromSubmap.Aggregate(Vec3.Zero, (sum, pose) => sum + pose.Rotation * Vec3.UnitZ).Normalized();

    public Timestamp TimeOf(int submap) => SubmapSet.Keyframes[Submaps[submap].Middle].Time;

    /// <summary>The last submap that has begun by a time, or else the first.</summary>
    public int SubmapAt(Timestamp time) =>
        Math.Max(0, Bisection.First(Submaps.Count, i => SubmapSet.Keyframes[Submaps[i].First].Start > time) - 1);

    public double CellOf(int submap) => SubmapSet.Keyframes[Submaps[submap].Middle].CellMetres;

    /// <summary>The time that a submap's sweeps cover, as far as the trajectory does.</summary>
    public (Timestamp Start, Timestamp End) SpanOf(int submap)
    {
        Timestamp start = SubmapSet.Keyframes[Submaps[submap].First].Start;
        Timestamp end = SubmapSet.Keyframes[Submaps[submap].First + Submaps[submap].Count - 1].End;
        return (start < Trajectory.Start ? Trajectory.Start : start, end > Trajectory.End ? Trajectory.End : end);
    }

    /// <summary>The pose <c>aFromB</c> of two of its submaps.</summary>
    public Pose Between(int a, int b) => WorldFromSubmap[a].Inverse() * WorldFromSubmap[b];

    public SubmapCloud CloudOf(int submap) =>
        SubmapCloud.Assemble(
            SubmapSet.Keyframes, Submaps[submap].First, Submaps[submap].Count, Trajectory, WorldFromSubmap[submap]);
}
