using CtSlam.Geometry;
using CtSlam.Places;

namespace CtSlam.Refinement;

/// <summary>A constraint, with the drive whose search found it.</summary>
internal readonly record struct DriveConstraint(int Drive, LoopConstraint Constraint)
{
    public int Other(int drive) => drive == Drive ? Constraint.Target : Drive;
}

/// <summary>
/// Lays drives rigidly into the map, one at a time and the best constrained first, where most of their constraints agree. A drive
/// whose constraints to the map say two things is not placed, and nor is any that hangs on it alone.
/// </summary>
internal sealed class DrivePlacement
{
    private const int MostGuesses = 32;

    private readonly IReadOnlyList<MergeInput> inputs;
    private readonly ILookup<int, DriveConstraint> constraintsOf;
    private readonly List<DriveConstraint>[] constraintsToMap;
    private readonly PoseTolerance[] tolerance;
    private readonly PriorityQueue<int, (int, int)> waiting = new();
    private readonly HashSet<int> ambiguous;

    /// <summary>Drives that are known to be ambiguous are not tried.</summary>
    public DrivePlacement(IReadOnlyList<MergeInput> inputs, IEnumerable<int> ambiguous)
    {
        (this.inputs, this.ambiguous) = (inputs, [.. ambiguous]);
        constraintsOf = inputs
            .SelectMany((input, drive) => input.Search.Constraints.Select(loop => new DriveConstraint(drive, loop)))
            .SelectMany(loop => (int[])[loop.Drive, loop.Constraint.Target], (loop, drive) => (Drive: drive, Constraint: loop))
            .ToLookup(end => end.Drive, end => end.Constraint);
        (constraintsToMap, tolerance, MapFromWorld) =
            ([.. inputs.Select(_ => new List<DriveConstraint>())], new PoseTolerance[inputs.Count], new Pose?[inputs.Count]);
        foreach (int drive in Enumerable.Range(0, inputs.Count).Where(drive => drive == 0 || inputs[drive].Held))
            Place(drive, Pose.Identity, inputs[drive].Drive.Drift.AtMostOverall);
        PlaceWaiting();
        for (int drive = 0; drive < inputs.Count; drive++)
        {
            if (MapFromWorld[drive] is not null || IsAmbiguous(drive) || inputs[drive].SurveyedPlace is not Pose place)
                continue;
            Unlinked.Add(drive);
            Place(drive, place, inputs[drive].Drive.Drift.AtMostOverall);
            PlaceWaiting();
        }
    }

    /// <summary>The drives that overlap none placed before them, and are placed by their fixes or control.</summary>
    public List<int> Unlinked { get; } = [];

    /// <summary>Null for a drive that is left out.</summary>
    public Pose?[] MapFromWorld { get; }

    /// <summary>The constraints between placed drives that agree with their places.</summary>
    public List<DriveConstraint> Constraints { get; } = [];

    public bool IsAmbiguous(int drive) => ambiguous.Contains(drive);

    private void PlaceWaiting()
    {
        while (waiting.TryDequeue(out int drive, out _))
        {
            if (MapFromWorld[drive] is null && !ambiguous.Contains(drive))
                Try(drive);
        }
    }

    private void Try(int drive)
    {
        List<DriveConstraint> constraints = constraintsToMap[drive];
        (DriveConstraint guess, List<DriveConstraint> agreeing) = constraints
            .Where((_, i) => i % (1 + constraints.Count / MostGuesses) == 0)
            .Select(guess => (Guess: guess, Agreeing: constraints.FindAll(loop => Agree(drive, guess, loop))))
            .MaxBy(trial => trial.Agreeing.Count);
        if (agreeing.Count <= LoopCriteria.ClearMajority * (constraints.Count - agreeing.Count))
        {
            ambiguous.Add(drive);
            return;
        }
        Constraints.AddRange(agreeing);
        Place(drive, Implied(drive, guess).MapFromWorld, tolerance[guess.Other(drive)] + inputs[drive].Drive.Drift.AtMostOverall);
    }

    private void Place(int drive, Pose mapFromWorld, PoseTolerance error)
    {
        (MapFromWorld[drive], tolerance[drive]) = (mapFromWorld, error);
        foreach (DriveConstraint loop in constraintsOf[drive].Where(loop => MapFromWorld[loop.Other(drive)] is null))
        {
            int other = loop.Other(drive);
            constraintsToMap[other].Add(loop);
            waiting.Enqueue(other, (-constraintsToMap[other].Count, other));
        }
    }

    private bool Agree(int drive, DriveConstraint a, DriveConstraint b)
    {
        (Pose byB, Pose worldFromSubmap) = Implied(drive, b);
        PoseTolerance allowed = inputs[drive].Drive.Drift.AtMostOverall + tolerance[a.Other(drive)] + tolerance[b.Other(drive)];
        return allowed.Covers(Implied(drive, a).MapFromWorld * worldFromSubmap, byB * worldFromSubmap);
    }

    /// <summary>Where a constraint to a placed drive puts this one's world, and this one's end of the constraint.</summary>
    private (Pose MapFromWorld, Pose WorldFromSubmap) Implied(int drive, DriveConstraint loop)
    {
        Pose source = inputs[loop.Drive].Drive.WorldFromSubmap[loop.Constraint.Submap];
        Pose target = inputs[loop.Constraint.Target].Drive.WorldFromSubmap[loop.Constraint.TargetSubmap];
        Pose targetFromSource = target * loop.Constraint.TargetFromSubmap * source.Inverse();
        Pose mapFromOther = MapFromWorld[loop.Other(drive)]!.Value;
        return drive == loop.Drive
            ? (mapFromOther * targetFromSource, source)
            : (mapFromOther * targetFromSource.Inverse(), target);
    }
}
