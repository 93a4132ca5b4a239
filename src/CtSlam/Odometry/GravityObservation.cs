using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>The vertical by the accelerometer's mean, less the trajectory's own acceleration; all in the world.</summary>
/// <param name="Time">The mean's middle.</param>
/// <param name="Place">Where the body was then.</param>
/// <param name="Up">Of about unit length.</param>
/// <param name="Variance">Of that, on each axis.</param>
/// <param name="ByBias">How an error of the accelerometer's bias would move it.</param>
internal readonly record struct GravityObservation(Timestamp Time, Vec3 Place, Vec3 Up, double Variance, Mat3 ByBias = default)
{
    private const double StepSeconds = 2, LeastSigmaRadians = 3e-4, OutlierCost = 18;

    /// <summary>Wherever the readings are whole.</summary>
    public static List<GravityObservation> Along(Trajectory trajectory, ImuReadings readings, InertialState state)
    {
        List<GravityObservation> seen = [];
        double scale = 1 / state.Gravity.Length;
        for (Timestamp time = trajectory.Start + StepSeconds; time + StepSeconds < trajectory.End; time += StepSeconds)
        {
            if (!readings.IsUnbroken(
                time - (StepSeconds + state.TimeOffsetSeconds), time + (StepSeconds - state.TimeOffsetSeconds)))
                continue;
            MeanMotion mean = MeanMotion.Around(time, StepSeconds, trajectory, readings, state);
            seen.Add(new(
                time, trajectory.PoseAt(time).Translation,
                    scale * (mean.Force - mean.Acceleration), 0, scale * mean.ForceByBias));
        }
        // Vibration and slow sampling make far more noise than the sensor has, so it is measured. The lean grows slowly, so an
        // observation that jumps is a bad one.
        double[] jumps = [.. seen.Select((one, i) => (one.Up - seen[Math.Max(0, i - 1)].Up).LengthSquared)];
        double variance = jumps.Skip(1).DefaultIfEmpty(3).Average() / 3 + LeastSigmaRadians * LeastSigmaRadians;
        return [.. seen.Zip(jumps,
            (one, jump) => one with { Variance = variance / Cauchy.Weight(jump / variance / OutlierCost) })];
    }
}
