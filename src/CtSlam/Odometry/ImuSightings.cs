using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>Sights the vertical by the accelerometer's means, less the trajectory's own acceleration.</summary>
internal static class ImuSightings
{
    private const double StepSeconds = 2, LeastSigmaRadians = 3e-4;

    /// <summary>Wherever the readings are whole.</summary>
    public static List<UpSighting> Along(Trajectory trajectory, ImuReadings readings, InertialState state)
    {
        List<UpSighting> sightings = [];
        for (Timestamp from = trajectory.Start; from + 2 * StepSeconds < trajectory.End; from += StepSeconds)
        {
            if (readings.IsUnbroken(from - state.TimeOffsetSeconds, from + (2 * StepSeconds - state.TimeOffsetSeconds)))
                sightings.Add(Around(from + StepSeconds, trajectory, readings, state));
        }
        // Vibration and slow sampling make far more noise than the sensor has, so it is measured.
        Vec3[] inWorld = [.. sightings.Select(sighting => trajectory.PoseAt(sighting.Time).Rotation * sighting.Up)];
        double variance = inWorld.Zip(inWorld.Skip(1), (a, b) => (b - a).LengthSquared / 3).DefaultIfEmpty(1).Average();
        Sym3 information = Sym3.Diagonal(1 / (variance + LeastSigmaRadians * LeastSigmaRadians));
        return sightings.ConvertAll(sighting => sighting with { Information = information });
    }

    private static UpSighting Around(Timestamp middle, Trajectory trajectory, ImuReadings readings, InertialState state)
    {
        MeanMotion mean = MeanMotion.Around(middle, StepSeconds, trajectory, readings, state);
        Mat3 scaledToBody = 1 / state.Gravity.Length * trajectory.PoseAt(middle).Rotation.Inverse().ToMatrix();
        return new(middle, scaledToBody * (mean.Force - mean.Acceleration), default, scaledToBody * mean.ForceByBias);
    }
}
