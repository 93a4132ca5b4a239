using CtSlam.Geometry;
using CtSlam.Simulation;

namespace CtSlam.Experiments.Degrading;

/// <summary>Ways to lose sweeps, and to spoil the IMU or a clock.</summary>
internal static class StreamFaults
{
    public static Degraded DroppedScans(DegradedRecording drive, Noise noise)
    {
        (double share, int seed) = (noise.Between(0.2, 0.8), (int)noise.Between(0, 1e9));
        return new($"{100 * share:F0} % dropped", drive.Keeping((number, _) => !new Noise(seed, number).Chance(share)));
    }

    public static Degraded Gap(DegradedRecording drive, Noise noise)
    {
        (double from, double length) = SpanIn(drive, noise, longestSeconds: 5);
        return new($"no sweeps for {length:F1} s at {from:F1} s", drive.Keeping((_, at) => at < from || at > from + length));
    }

    public static Degraded Imu(DegradedRecording drive, Noise noise)
    {
        (double from, double length) = SpanIn(drive, noise, longestSeconds: 4);
        (Vec3 axis, double size) = (noise.NormalVector().Normalized(), noise.Between(0.1, 1));
        Rotation knock = Rotation.Exp(0.5 * size * axis);
        Sensors.ImuSample stuck = drive.Source.ReadImu()!.Samples.First(sample => sample.Time - drive.Start >= from);
        return (int)noise.Between(0, 7) switch
        {
            0 => new($"no IMU for {length:F1} s", drive.WithImu((sample, at) => at < from || at > from + length ? sample : null)),
            1 => new($"IMU frozen from {from:F1} s", drive.WithImu((sample, at) =>
                at < from ? sample : stuck with { Time = sample.Time })),
            2 => new($"{4 * size:F1} m/s2 more from {from:F1} s", drive.WithImu((sample, at) =>
                at < from ? sample : sample with { SpecificForce = sample.SpecificForce + 4 * size * axis })),
            3 => new($"{0.2 * size:F2} rad/s more from {from:F1} s", drive.WithImu((sample, at) =>
                at < from ? sample : sample with { AngularVelocity = sample.AngularVelocity + 0.2 * size * axis })),
            4 => new($"IMU knocked by {0.5 * size:F2} rad at {from:F1} s", drive.WithImu((sample, at) =>
                at < from ? sample : new(sample.Time, knock * sample.AngularVelocity, knock * sample.SpecificForce))),
            5 => new("accelerometer negated", drive.WithImu((sample, _) =>
                sample with { SpecificForce = -sample.SpecificForce })),
            _ => new("gyroscope's x and y swapped", drive.WithImu((sample, _) => sample with
            {
                AngularVelocity = new(sample.AngularVelocity.Y, sample.AngularVelocity.X, sample.AngularVelocity.Z),
            })),
        };
    }

    public static Degraded Clock(DegradedRecording drive, Noise noise)
    {
        (double from, double length) = SpanIn(drive, noise, longestSeconds: 2.5);
        (double rate, double jitter, int seed) =
            (noise.Between(0.9, 1.1), noise.Between(0.005, 0.03), (int)noise.Between(0, 1e9));
        return (int)noise.Between(0, 5) switch
        {
            0 or 1 => new($"{length:F1} s cut out under even stamps at {from:F1} s", drive
                .Keeping((_, at) => at < from || at > from + length).WithClock(at => at < from ? at : at - length + 0.1)),
            2 => new($"lidar's clock leaps {length:F1} s at {from:F1} s", drive.WithClock(at => at < from ? at : at + length)),
            3 => new($"lidar's clock runs at {rate:F3}", drive.WithClock(at => rate * at)),
            _ => new($"stamps jitter by {1000 * jitter:F0} ms", drive.WithClock(at =>
                at + new Noise(seed, (int)(1000 * at)).Between(-jitter, jitter))),
        };
    }

    private static (double From, double Seconds) SpanIn(DegradedRecording drive, Noise noise, double longestSeconds)
    {
        double seconds = noise.Between(0.5, Math.Min(longestSeconds, 0.4 * drive.Seconds));
        return (noise.Between(0.15, 0.85) * (drive.Seconds - seconds), seconds);
    }
}
