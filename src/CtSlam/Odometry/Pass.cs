using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// One pass over a recording. Where the track is lost it begins a new piece, with a map and a first velocity of its own, at
/// the place where the last one ended: a wrong velocity is never carried on. Loop closing may later put the pieces right.
/// </summary>
internal sealed class Pass(SweepQueue sweeps, Start start, Rig rig, OdometrySettings settings, RunContext context)
{
    private Trajectory? earlierPieces;
    private Vec3? gravity;
    private SlidingWindow? window;

    /// <summary>Takes each sweep that the window has no more use for, before it is disposed of.</summary>
    public Action<MarginalisedSweep>? Observer { get; init; }

    public TrackingLog Log { get; } = new();

    public CrossChecker Checker { get; } = new();

    /// <summary>The newest piece's.</summary>
    public SlidingWindow Window => window ??= Open(start, rig);

    /// <summary>Takes in the next sweep; false at the end.</summary>
    public bool Advance()
    {
        if (Log.IsLost && sweeps.Peek(2).Count == 2)
            BeginPiece();
        SlidingWindow current = Window;
        if (sweeps.Take() is not PatchedSweep sweep)
            return false;
        Record(current.Add(sweep));
        return true;
    }

    /// <summary>Solves and records what is left in the window.</summary>
    public void Finish() => Record(Window.Finish());

    /// <summary>The log's spans, and those that the cross-checks refute.</summary>
    public IReadOnlyList<WeakSpan> WeakSpans() => Checker.WithRefuted(Log.Spans());

    /// <summary>All the pieces so far, in the first one's world.</summary>
    public Trajectory Trajectory()
    {
        Trajectory piece = Window.Trajectory();
        if (earlierPieces is null)
            return piece;
        int first = (int)Math.Round(earlierPieces.Grid.Position(piece.Start));
        Knot[] knots = [.. earlierPieces.Knots[..Math.Min(first, earlierPieces.Knots.Length)],
            .. Enumerable.Repeat(earlierPieces.Knots[^1], Math.Max(0, first - earlierPieces.Knots.Length)),
            .. piece.Transformed(WorldFromPiece(piece)).Knots];
        return new(earlierPieces.Grid, knots, earlierPieces.Start, piece.End);
    }

    /// <summary>The IMU's state in that world, if one is used.</summary>
    public InertialState? Inertial =>
        Window.Rig.Imu is InertialState state ? state with { Gravity = gravity ?? state.Gravity } : null;

    private Pose WorldFromPiece(Trajectory piece)
    {
        Pose last = earlierPieces!.PoseAt(piece.Start < earlierPieces.End ? piece.Start : earlierPieces.End);
        Pose pieceFromFirst = piece.PoseAt(piece.Start);
        if (gravity is Vec3 down)
        {
            Vec3 leaning = last.Rotation * (pieceFromFirst.Rotation.Inverse() * Window.Rig.Imu!.Value.Gravity);
            last = last with { Rotation = Rotation.Between(leaning, down) * last.Rotation };
        }
        return last * pieceFromFirst.Inverse();
    }

    private void BeginPiece()
    {
        Finish();
        earlierPieces = Trajectory();
        gravity ??= Window.Rig.Imu?.Gravity;
        Start next = StartUp.Solve(sweeps, rig.Imu, settings, context with { Warn = _ => { } })!;
        Log.BeginPiece(next.Time);
        Checker.Forget();
        // The pieces share one grid of knots.
        Timestamp origin = earlierPieces.Grid.TimeAt(Math.Floor(earlierPieces.Grid.Position(next.Time)));
        Timestamp seeded = next.Seeds[0].Middle;
        window = Open(next with { Time = origin }, rig.With(rig.Imu?.StartingAt(seeded, next.Guess(seeded).Pose)));
    }

    private SlidingWindow Open(Start from, Rig sensors) => new(from, sensors, sweeps, settings, context);

    private void Record(List<SolvedSweep> sweepsSolved)
    {
        foreach (SolvedSweep solved in sweepsSolved)
        {
            if (solved.Tracked.GapBefore is WeakSpan gap)
                Log.Add(gap);
            Log.Add(solved.Tracked, solved.ShareInFreeSpace, solved.Coasting, solved.ImuBias);
            Checker.Add(solved);
            Observer?.Invoke(solved.Placed with { Piece = Log.Piece });
            solved.Placed.Sweep.Dispose();
        }
    }
}
