using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>Records how each marginalised sweep fitted, and turns runs of badly held ones into spans.</summary>
internal sealed class TrackingLog
{
    public const string LeftFree = "the geometry left a direction free", HeldByImu = "the IMU held it";
    public const string LostCause = "tracking was lost: the sweeps did not fit the map";

    private const int Phases = 8, FewestKeypoints = 5;
    private const double LostBelowShare = 0.45, JoinSeconds = 1, ShortestSpanSeconds = 0.5;

    /// <summary>
    /// The standard deviation of a place, with all that holds it: from which a free direction is worth a word, up
    /// to which it is trusted, and from which the estimate is no better than a new start.
    /// </summary>
    private const double NotableSigmaMetres = 0.03, TrustedSigmaMetres = 0.3, HopelessSigmaMetres = 30;

    /// <summary>For how long sweeps may fit poorly before the track is lost.</summary>
    private const double CoastingSeconds = 0.25, ImuAloneSeconds = 1;

    /// <summary>What is left of an accelerometer's bias and of the tilt, in m/s².</summary>
    private const double ForceError = 0.015;

    /// <summary>A turn counts by how far it moves a point this far away.</summary>
    private const double ArmMetres = 5;

    private readonly List<SweepFit> fits = [];
    private readonly List<WeakSpan> spans = [];
    private Run weak, lost;
    private Timestamp? last, jumpedAt, pieceStart;
    private double calmInFreeSpace, changeVariance;

    public IReadOnlyList<SweepFit> Fits => fits;

    public double MeanShare => fits.Select(fit => fit.MatchedShare).DefaultIfEmpty().Average();

    /// <summary>Whether the map has been lost for too long to be found again from here.</summary>
    public bool IsLost { get; private set; }

    /// <summary>See <see cref="MarginalisedSweep.Piece"/>.</summary>
    public int Piece { get; private set; }

    /// <summary>Takes when the next piece begins, which nothing ties to the last.</summary>
    public void BeginPiece(Timestamp start)
    {
        ref Run open = ref lost.Broken ? ref lost : ref weak;
        (open.End, IsLost, jumpedAt, last, pieceStart) = (start, false, null, null, start);
        Piece++;
    }

    /// <param name="tracked">A marginalised sweep.</param>
    /// <param name="shareInFreeSpace">How much of it other sweeps saw through.</param>
    /// <param name="coasting">How freely the body moves where the lidar does not hold it; null if an IMU carries it.</param>
    /// <param name="imuBias">For the record.</param>
    public void Add(TrackedSweep tracked, double shareInFreeSpace, MotionNoise? coasting, ImuBias imuBias)
    {
        bool imuCarries = coasting is null;
        PatchedSweep sweep = tracked.Sweep;
        if (sweep.Lidar != 0)
            return;
        double share = tracked.MatchedShare(), seconds = Math.Min(sweep.End - (last ?? sweep.Start), JoinSeconds);
        bool jumped = HasJumped(sweep, shareInFreeSpace);
        last = sweep.End;
        fits.Add(FitOf(tracked, share, imuBias));

        Close(sweep.Start - JoinSeconds);
        if (share < LostBelowShare || jumped)
        {
            lost.Extend(sweep);
            lost.Seconds += seconds;
            // One sweep that fits poorly loses nothing, however long it stands for.
            if (++lost.Sweeps > 1 && !lost.Broken && lost.Seconds >= (imuCarries ? ImuAloneSeconds : CoastingSeconds))
                (lost.Broken, Piece) = (true, Piece + 1);
            IsLost |= lost.Broken && sweep.End - (pieceStart > lost.Start ? pieceStart : lost.Start) > JoinSeconds;
        }
        else if (tracked.WeakDirections.Length > 0)
        {
            AddWeak(tracked, seconds, coasting);
        }
    }

    private void AddWeak(TrackedSweep tracked, double seconds, MotionNoise? coasting)
    {
        bool textured = tracked.Keypoints.Count(keypoint => TrackedSweep.Fits(keypoint)) >= FewestKeypoints;
        bool free = tracked.FreeDirections > (textured ? 1 : 0);
        weak.Extend(tracked.Sweep);
        weak.Seconds = Math.Max(0, weak.Seconds + (free ? seconds : -seconds));

        // The window takes stray matches at their word, so where no surface faces a direction, dead reckoning alone counts.
        double reckonedMetres = coasting is MotionNoise noise
            ? noise.Linear * Math.Sqrt(Math.Pow(weak.Seconds, 3) / 3)
            : ForceError * weak.Seconds * weak.Seconds / 2;
        Twist sigma = tracked.Sigma ?? default;
        double solvedMetres = Math.Max(sigma.Linear.Length, ArmMetres * sigma.Angular.Length);
        double sigmaMetres = Math.Max(solvedMetres, reckonedMetres);
        weak.Textured |= textured && tracked.FreeDirections > 0;
        weak.Inertial |= coasting is null;
        weak.Notable |= weak.Textured || sigmaMetres > NotableSigmaMetres;
        weak.Broken |= sigmaMetres > TrustedSigmaMetres;
        IsLost |= sigmaMetres > HopelessSigmaMetres;
    }

    public void Add(WeakSpan span) => spans.Add(span);

    /// <summary>The spans so far, in order of time, with any that is still open.</summary>
    public IReadOnlyList<WeakSpan> Spans() =>
        [.. spans.Concat(new[] { WeakSpanOf(weak), LostSpanOf(lost) }.OfType<WeakSpan>()).OrderBy(span => span.Start)];

    /// <summary>
    /// Ground and house fronts fit in many wrong places, but much else then lies where rays have just passed. Movers do too,
    /// but they come into view by degrees.
    /// </summary>
    private bool HasJumped(PatchedSweep sweep, double shareInFreeSpace)
    {
        const double LeastLeap = 0.07, LeapSigmas = 5, LastsSeconds = 0.5;
        // The share is noisy where sweeps are thin and movers near.
        double change = shareInFreeSpace - calmInFreeSpace, leap = Math.Max(LeastLeap, LeapSigmas * Math.Sqrt(changeVariance));
        bool follows = sweep.Start - last < LastsSeconds && sweep.End - (pieceStart ??= sweep.Start) > 1;
        if (follows && change > leap && sweep.End - (jumpedAt ??= sweep.End) < LastsSeconds)
            return true;
        changeVariance += (Math.Min(change * change, leap * leap) - changeVariance) / Math.Min(fits.Count + 1, 30);
        (jumpedAt, calmInFreeSpace) = (null, shareInFreeSpace);
        return false;
    }

    private void Close(Timestamp before)
    {
        if (weak.Start is not null && weak.End < before)
        {
            spans.AddRange(new[] { WeakSpanOf(weak) }.OfType<WeakSpan>());
            weak = default;
        }
        if (lost.Start is not null && lost.End < before)
        {
            spans.AddRange(new[] { LostSpanOf(lost) }.OfType<WeakSpan>());
            lost = default;
        }
    }

    private static WeakSpan? WeakSpanOf(in Run run)
    {
        if (run.Start is not Timestamp start || !run.Notable || (run.End - start < ShortestSpanSeconds && !run.Broken))
            return null;
        string holder = run.Broken ? "nothing else held it for long enough"
            : run.Textured ? "the surfaces' texture held it"
            : run.Inertial ? HeldByImu : "the motion's smoothness held it";
        return new(start, run.End, $"{LeftFree}, and {holder}", !run.Broken);
    }

    private static WeakSpan? LostSpanOf(in Run run)
    {
        string cause = run.Broken ? LostCause : "a few sweeps fitted the map poorly";
        return run.Start is Timestamp start ? new(start, run.End, cause, !run.Broken) : null;
    }

    private static SweepFit FitOf(TrackedSweep tracked, double share, ImuBias imuBias)
    {
        float[] sizes = new float[tracked.Features.Length], byPhase = new float[Phases];
        int count = 0, next = 0;
        for (int phase = 0; phase < Phases; phase++)
        {
            int first = count;
            double until = phase == Phases - 1 ? double.PositiveInfinity : (phase + 1) * tracked.Sweep.DurationSeconds / Phases;
            for (; next < sizes.Length && tracked.Features[next].OffsetSeconds <= until; next++)
            {
                if (tracked.Features[next].Plane.Exists)
                    sizes[count++] = (float)Math.Abs(tracked.Features[next].ResidualMetres);
            }
            byPhase[phase] = Median.InPlace(sizes.AsSpan(first..count));
        }
        return new(
            tracked.Sweep.Middle, share, Median.InPlace(sizes.AsSpan(0, count)), byPhase, imuBias, tracked.Sigma ?? default,
            tracked.Sweep.Returns.Number);
    }

    /// <summary>A run of badly held sweeps.</summary>
    private struct Run
    {
        public Timestamp? Start;
        public Timestamp End;
        public double Seconds;
        public int Sweeps;
        public bool Broken, Notable, Textured, Inertial;

        public void Extend(PatchedSweep sweep) => (Start, End) = (Start ?? sweep.Start, sweep.End);
    }
}
