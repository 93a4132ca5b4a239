using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using static System.FormattableString;

namespace CtSlam.Inertial;

/// <summary>What a user should know about an IMU that is used all the same: one line for each kind of fault.</summary>
internal static class ImuWarnings
{
    private const int MostStepsNamed = 4;
    private const double EdgeSeconds = 0.5;

    public static void Units(string name, ImuUnit gyro, ImuUnit accel, ImuRepair repair, RunContext context)
    {
        if (repair.SensorsSwapped)
            context.Warn($"The IMU {name} has its gyroscope's and its accelerometer's columns swapped; they are swapped back.");
        if (accel.Scale != 1)
            context.Warn($"The IMU {name} gives accelerations in {accel.Name}; they are scaled to m/s².");
        if (gyro.Scale != 1)
            context.Warn($"The IMU {name} gives rates in {gyro.Name}; they are scaled to rad/s.");
    }

    public static void Axes(string name, ImuAxes axes, bool hasExtrinsics, RunContext context)
    {
        string Mended(AxisMap map) => map == AxisMap.Negated
            ? "the opposite sign to the lidar's motion, and is negated"
            : $"axes that are {(map.SwapsHands() ? "left-handed (one is negated, or two swapped)" : "swapped or negated")}, "
            + $"and is read as {map}";
        (bool gyro, bool accel) = (axes.Gyro != AxisMap.Unchanged, axes.Accel != AxisMap.Unchanged);
        if (gyro && axes.Gyro == axes.Accel)
            context.Warn($"The IMU {name} has {Mended(axes.Gyro)}.");
        else if (gyro)
            context.Warn($"The gyroscope of the IMU {name} has {Mended(axes.Gyro)}.");
        if (accel && axes.Gyro != axes.Accel)
        {
            context.Warn($"The accelerometer of the IMU {name} has {Mended(axes.Accel)}."
                + (hasExtrinsics || !axes.Accel.SwapsHands() ? "" : " Mirrored clouds would look the same: check the map."));
        }
        if (axes.SignInDoubt)
        {
            context.Warn($"By the IMU {name} the lidar hangs upside down, and that is believed. The motion is too gentle to "
                + "rule out an accelerometer with the opposite sign, which would turn the map over.");
        }
    }

    /// <summary>Names the spans of a run that have no readings, or clipped ones, and a clock that was evened out.</summary>
    public static void Spans(string name, PreparedImu imu, Timestamp start, Timestamp end, RunContext context)
    {
        void Say(IEnumerable<(Timestamp From, Timestamp To)> spans, Func<string, string> sentence)
        {
            if (SpanList.Describe(spans, start, end) is string when)
                context.Warn(sentence(when));
        }

        (ImuRepair repair, double offset) = (imu.Calibration.Repair, imu.Calibration.TimeOffsetSeconds);
        foreach (IGrouping<string, ImuSpan> kind in repair.LeftOut.GroupBy(span => span.Cause))
        {
            Say(kind.Select(span => (span.From + offset, span.To + offset)),
                when => $"The IMU {name} is left out {when}: {kind.Key}.");
        }
        if (repair.Clock.Count > 0)
            context.Warn($"The clock of the IMU {name} {Describe(repair.Clock, start - offset)}; its stamps are corrected.");

        bool IsNamed(Timestamp from, Timestamp to) =>
            repair.LeftOut.Any(span => span.From + offset < to && from < span.To + offset)
            || repair.Clock.Skip(1).Any(piece => Math.Abs(piece.Retimed(piece.From) + offset - to) < EdgeSeconds);
        ReadOnlySpan<ImuReading> all = imu.Readings.All;
        List<(Timestamp From, Timestamp To)> gaps = [], clipped = [];
        for (int i = 0; i < all.Length; i++)
        {
            if (i > 0 && imu.Readings.IsGapBefore(i) && !IsNamed(all[i - 1].Time, all[i].Time))
                gaps.Add((all[i - 1].Time, all[i].Time));
            if (!all[i].IsWhole)
                clipped.Add((all[i].Time, all[i].Time + imu.Readings.PeriodSeconds));
        }
        Say(clipped, when => $"The IMU {name} is clipped at its full scale {when}; those readings are left out.");
        Say(gaps, when => $"The IMU {name} has gaps, which the lidar bridges, {when}.");
        (double late, double early) = (all[0].Time - start, end - all[^1].Time);
        if (late > EdgeSeconds && !IsNamed(start, all[0].Time))
            context.Warn(Invariant($"The IMU {name} starts {late:F1} s after the lidar, which carries that span alone."));
        if (early > EdgeSeconds && !IsNamed(all[^1].Time, end))
            context.Warn(Invariant($"The IMU {name} stops {early:F1} s before the lidar, which carries that span alone."));
    }

    public static void Extrinsics(string name, Pose givenBodyFromImu, Pose fittedBodyFromImu, bool inverted, RunContext context)
    {
        Twist difference = fittedBodyFromImu.Minus(givenBodyFromImu);
        Pose imuFromLidar = fittedBodyFromImu.Inverse();
        Mat3 rotation = imuFromLidar.Rotation.ToMatrix();
        IEnumerable<string> rows = Enumerable.Range(0, 3).Select(
            i => Invariant($"{rotation[i].X:F4} {rotation[i].Y:F4} {rotation[i].Z:F4} {imuFromLidar.Translation[i]:F3}"));
        double degrees = double.RadiansToDegrees(difference.Angular.Length);
        context.Warn(
            Invariant($"The given extrinsics of the IMU {name} disagree with the motion by {degrees:F1} degrees ")
            + Invariant($"and {difference.Linear.Length:F2} m{(inverted ? ": it is inverted" : "")}. ")
            + $"This imu_from_lidar fits and is used: [{string.Join("; ", rows)}].");
    }

    private static string Describe(IReadOnlyList<ClockPiece> clock, Timestamp start)
    {
        List<string> faults = [.. clock.Zip(clock.Skip(1), (before, after) =>
            Invariant($"steps by {before.Retimed(after.From) - after.Retimed(after.From):F3} s ")
            + Invariant($"about {before.Retimed(before.To) - start:F0} s into the run")).Take(MostStepsNamed)];
        // A wrong rate is always fitted, but beside a step a slight one is only that fit's noise.
        if (faults.Count == 0 || Math.Abs(clock[0].Drift) > 1e-3)
            faults.Add(Invariant($"runs at a wrong rate, drifting by {-1000 * clock[0].Drift:G3} ms a second"));
        return string.Join(" and ", faults);
    }
}
