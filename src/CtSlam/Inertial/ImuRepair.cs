using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Inertial;

/// <summary>A span of an IMU's stamps, and why its samples are left out.</summary>
internal readonly record struct ImuSpan(Timestamp From, Timestamp To, string Cause);

/// <summary>A span of an IMU's recorded stamps over which its clock runs evenly.</summary>
/// <param name="From">The first stamp.</param>
/// <param name="To">The last.</param>
/// <param name="ShiftSeconds">What is added to the first.</param>
/// <param name="Drift">How much more is added for each second after it.</param>
internal readonly record struct ClockPiece(Timestamp From, Timestamp To, double ShiftSeconds, double Drift)
{
    public Timestamp Retimed(Timestamp stamp) => stamp + (ShiftSeconds + Drift * (stamp - From));
}

/// <summary>What is done to an IMU's samples before any calibration applies.</summary>
/// <param name="SensorsSwapped">Whether the rates were recorded as accelerations, and those as rates.</param>
/// <param name="GyroAxes">See <see cref="AxisMap"/>.</param>
/// <param name="AccelAxes">Likewise.</param>
/// <param name="Clock">Empty if the stamps stay; else samples outside the pieces are left out.</param>
/// <param name="LeftOut">By the stamps that <paramref name="Clock"/> gives.</param>
internal sealed record ImuRepair(
    bool SensorsSwapped, AxisMap GyroAxes, AxisMap AccelAxes, IReadOnlyList<ClockPiece> Clock, IReadOnlyList<ImuSpan> LeftOut)
{
    public static readonly ImuRepair None = new(false, AxisMap.Unchanged, AxisMap.Unchanged, [], []);

    public bool ChangesNothing() =>
        !SensorsSwapped && GyroAxes == AxisMap.Unchanged && AccelAxes == AxisMap.Unchanged && Clock.Count + LeftOut.Count == 0;

    public IReadOnlyList<ImuSample> Apply(IReadOnlyList<ImuSample> samples)
    {
        if (ChangesNothing())
            return samples;
        List<ImuSample> repaired = new(samples.Count);
        ImuSpan[] leftOut = [.. LeftOut.OrderBy(span => span.From)];
        (int piece, int span) = (0, 0);
        foreach ((Timestamp stamp, Vec3 first, Vec3 second) in samples)
        {
            while (piece + 1 < Clock.Count && Clock[piece].To < stamp)
                piece++;
            if (Clock.Count > 0 && (stamp < Clock[piece].From || stamp > Clock[piece].To))
                continue;
            Timestamp time = Clock.Count > 0 ? Clock[piece].Retimed(stamp) : stamp;
            while (span < leftOut.Length && leftOut[span].To < time)
                span++;
            if ((span < leftOut.Length && leftOut[span].From <= time) || (repaired.Count > 0 && time <= repaired[^1].Time))
                continue;
            repaired.Add(new(time, GyroAxes * (SensorsSwapped ? second : first), AccelAxes * (SensorsSwapped ? first : second)));
        }
        return repaired;
    }
}
