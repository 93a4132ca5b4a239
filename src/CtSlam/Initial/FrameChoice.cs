using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Initial;

/// <summary>Chooses the frame of given poses by the lidar's own track, or says why they are not this recording's.</summary>
internal sealed class FrameChoice(GivenPoses given, Trajectory track, IReadOnlyList<Timestamp> sweepTimes)
{
    /// <summary>A frame that nobody stated must be this much better.</summary>
    private const double ClearGain = 1.02;

    /// <summary>The same before the user is told that the extrinsics which they gave look wrong.</summary>
    private const double GreatGain = 1.15;

    public HandEye HandEye { get; } = new(given, track, sweepTimes);

    /// <summary>The simplest frame that no other clearly beats.</summary>
    /// <param name="merit">Positive, and greater for a better frame.</param>
    /// <param name="context">Is told of a frame that is not the likeliest.</param>
    public PoseFrame Best(Func<PoseFrame, double> merit, RunContext context)
    {
        Pose likeliest = given.LikelyExtrinsics[0];
        PoseFrame free = HandEye.Solve(likeliest, holdExtrinsics: false, given.ClockIsGiven);
        PoseFrame[] frames =
        [
            .. given.LikelyExtrinsics.Select(extrinsics => new PoseFrame(extrinsics)),
            HandEye.Solve(likeliest, holdExtrinsics: true, given.ClockIsGiven),
            .. given.ExtrinsicsAreGiven ? [] : (PoseFrame[])[HandEye.Solve(likeliest, false, holdClock: true), free],
        ];
        (PoseFrame best, double most) = frames.Select(frame => (Frame: frame, Merit: merit(frame)))
            .Aggregate((sofar, next) => next.Merit > ClearGain * sofar.Merit ? next : sofar);
        if (given.ExtrinsicsAreGiven && merit(free) > GreatGain * most && HandEye.Agrees(free))
            context.Warn($"{given.Name}: the given extrinsics are used, but the poses fit clearly better with {free}.");
        else if (best != frames[0])
            context.Note($"{given.Name}: the poses fit best with {best}.");
        return best;
    }

    /// <summary>For poses that disagree with the track.</summary>
    public InputException Refusal()
    {
        (string cause, string remedy) = Cause();
        return new(
            given.Name, null, $"from {track.Start} s to {track.End} s its poses do not move as the sweeps do: {cause}", remedy);
    }

    private (string Cause, string Remedy) Cause()
    {
        PoseFrame? FrameOf(GivenPoses poses)
        {
            HandEye other = new(poses, track, sweepTimes);
            PoseFrame frame = other.Solve(given.LikelyExtrinsics[0], holdExtrinsics: false, holdClock: false);
            return 4 * other.Steps.Count > HandEye.Steps.Count && other.Agrees(frame) ? frame : null;
        }
        if (given.ExtrinsicsAreGiven && FrameOf(given) is PoseFrame found)
            return ($"they are of another frame, and fit with {found}",
                "Correct the extrinsics, or leave them out to have them found.");
        if (FrameOf(given.Mapped(pose => pose.Inverse())) is not null)
            return ("they are inverted, and take the world into the sensor's frame", "Give the sensor's pose in the world.");
        double offset = HandEye.BestOffsetSeconds(given, track, sweepTimes), scale = HandEye.Scale();
        if (FrameOf(given.Mapped(pose => pose, offset)) is PoseFrame shifted)
        {
            offset += shifted.OffsetSeconds;
            return (Invariant($"they are on another clock, and fit with {offset:F2} s added to their stamps"),
                "Add that to initial.time_offset_seconds.");
        }
        return scale > 0 && FrameOf(given.Mapped(pose => pose with { Translation = 1 / scale * pose.Translation })) is not null
            ? (Invariant($"they go {scale:G3} times as far"), "Give this drive's poses, with positions in metres.")
            : ("no clock offset or extrinsics make them agree, so they are likely another drive's",
                "Give this drive's poses, and check the order of their columns.");
    }
}
