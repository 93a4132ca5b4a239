using CtSlam.Geometry;

namespace CtSlam.Simulation.Motions;

/// <summary>Ways to follow a route. Each gives <c>worldFromBody</c> by seconds since the drive's start.</summary>
internal static class Gaits
{
    private const double StartSeconds = 0.6;

    /// <summary>A car on its springs, already under way, whose speed swings about its mean.</summary>
    public static Func<double, Pose> Drive(Route route, double metresPerSecond, int seed, double swingMetresPerSecond = 1)
    {
        const double SwingRate = 0.6;
        Sway springs = Springs(seed);
        return seconds =>
        {
            double aheadMetres = swingMetresPerSecond / SwingRate * (1 - Math.Cos(SwingRate * seconds));
            return route.At(metresPerSecond * seconds + aheadMetres) * springs.At(seconds);
        };
    }

    /// <summary>A car that dives into a stop, braking with up to 1 g.</summary>
    public static Func<double, Pose> Brake(Route route, double metresPerSecond, double fromSeconds, int seed)
    {
        const double PeakDeceleration = 9.8, DiveRadians = 0.04;
        Sway springs = Springs(seed);
        double reach = metresPerSecond / PeakDeceleration;
        return seconds =>
        {
            double x = seconds - fromSeconds - reach, effort = reach * Ramp.Bend(x, reach);
            Pose dive = new(Rotation.Exp(new(0, DiveRadians * effort * effort, 0)), Vec3.Zero);
            double metres = metresPerSecond * (seconds - Ramp.Value(x, reach));
            return route.At(metres) * dive * springs.At(seconds, 1 - Ramp.Slope(x, reach));
        };
    }

    /// <summary>A person who starts from rest and carries the lidar by hand, swinging it by about so many radians.</summary>
    public static Func<double, Pose> Walk(Route route, double metresPerSecond, double swingRadians, int seed)
    {
        Sway arm = new(seed, new(swingRadians * new Vec3(0.5, 0.5, 1), swingRadians * new Vec3(0.15, 0.2, 0.1)), hertz: 0.7);
        Sway steps = new(seed + 1, new(new(0.012, 0.012, 0.008), new(0.005, 0.008, 0.015)), hertz: 1.9);
        return FromRest(route, metresPerSecond, arm.At, steps.At);
    }

    /// <summary>A four-legged robot that starts from rest.</summary>
    public static Func<double, Pose> Trot(Route route, double metresPerSecond, int seed)
    {
        Footfalls footfalls = new(seed);
        return FromRest(route, metresPerSecond, footfalls.At);
    }

    /// <summary>A person who starts from rest and shakes the lidar about twice a second, at roughly that RMS rate.</summary>
    public static Func<double, Pose> Shake(Route route, double metresPerSecond, double radiansPerSecond, int seed)
    {
        const double Hertz = 1.8, RmsShare = 0.78;
        Vec3 radians = radiansPerSecond / (RmsShare * Math.Tau * Hertz) * new Vec3(2, 2, 3).Normalized();
        Sway wrist = new(seed, new(radians, new(0.02, 0.03, 0.02)), Hertz);
        return FromRest(route, metresPerSecond, wrist.At);
    }

    /// <summary>A drone, already under way, that gusts rock.</summary>
    public static Func<double, Pose> Fly(Route route, double metresPerSecond, int seed)
    {
        Sway gusts = new(seed, new(new(0.05, 0.04, 0.03), new(0.1, 0.15, 0.15)), hertz: 0.3);
        return seconds => route.At(metresPerSecond * seconds) * gusts.At(seconds);
    }

    /// <summary>Spins up from rest about the body's z axis.</summary>
    public static Func<double, Pose> Spin(Pose worldFromStart, double radiansPerSecond) =>
        seconds =>
            worldFromStart * new Pose(Rotation.Exp(new(0, 0, radiansPerSecond * Ramp.Value(seconds - 0.7, 0.5))), Vec3.Zero);

    /// <summary>Each shaking is given the time and the pace, which rises from 0 to 1.</summary>
    private static Func<double, Pose> FromRest(
        Route route, double metresPerSecond, params Func<double, double, Pose>[] shakings) =>
        seconds =>
        {
            double pace = Ramp.Slope(seconds - StartSeconds, StartSeconds);
            Pose pose = route.At(metresPerSecond * Ramp.Value(seconds - StartSeconds, StartSeconds));
            foreach (Func<double, double, Pose> shaking in shakings)
                pose *= shaking(seconds, pace);
            return pose;
        };

    private static Sway Springs(int seed) => new(seed, new(new(0.005, 0.006, 0.002), new(0, 0.005, 0.012)), hertz: 1.1);
}
