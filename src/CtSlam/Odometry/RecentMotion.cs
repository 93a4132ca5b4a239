using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// How lively the motion has lately been, from one pose a sweep. Errors that depend on azimuth are the same at the middle of
/// every sweep, so they do not pass for motion here as they would between knots; and the sweeps fix these poses, whatever the
/// prior, so a stiff prior cannot confirm itself.
/// </summary>
internal sealed class RecentMotion
{
    private const double MemorySeconds = 1, ShortestStepSeconds = 0.075, MostShare = 0.25;

    /// <summary>A jolt loosens the prior at once, to this share of its own variance.</summary>
    private const double JoltShare = 0.5;

    private readonly List<Timestamp> times = [];
    private Squares acceleration = new(0.09, 0.09), jerk, lastJerk;
    private Sym3 turning = 0.05 * Sym3.Outer(Vec3.UnitZ) + 0.005 * Sym3.Outer(Vec3.UnitY);
    private Vec3 lastingTurn;
    private int jerks;

    /// <summary>The densities of white noise that would give the accelerations seen.</summary>
    public MotionNoise Acceleration => acceleration.Root;

    /// <summary>The same of the jerk, in rad/s³ and m/s³ per √Hz; null until it has been seen.</summary>
    public MotionNoise? Jerk => jerks == 0 ? null : new Squares(
        Math.Max(jerk.Angular, JoltShare * lastJerk.Angular), Math.Max(jerk.Linear, JoltShare * lastJerk.Linear)).Root;

    /// <summary>The body's axes of turning, the most used first. Before any turn, that is its z axis.</summary>
    public Vec3[] TurnAxes()
    {
        Vec3 spread = turning.Eigenvalues(), main = turning.Eigenvector(spread.Z);
        Vec3 across = turning.Eigenvector(spread.X).Cross(main);
        Vec3 second = across.Length > 0.5 ? across.Normalized() : main.Perpendicular();
        return [main, second, main.Cross(second)];
    }

    /// <summary>Takes the middle of a sweep that has been solved. An earlier time than the last begins anew.</summary>
    public void Add(Timestamp time, Func<Timestamp, Pose> worldFromBody)
    {
        if (times.Count > 0 && time < times[^1])
            times.Clear();
        if (times.Count > 0 && time - times[^1] < ShortestStepSeconds)
            return;
        times.Add(time);
        if (times.Count > 4)
            times.RemoveAt(0);
        int last = times.Count - 1;
        if (last < 2)
            return;

        Pose[] poses = [.. times.Select(worldFromBody)];
        Twist Rate(int i) => 1 / (times[i] - times[i - 1]) * poses[i].Minus(poses[i - 1]);
        Twist Change(int i) => 2 / (times[i] - times[i - 2]) * (Rate(i) - Rate(i - 1));
        double seconds = (time - times[last - 2]) / 2, share = Math.Min(MostShare, seconds / MemorySeconds);
        // Rocking cancels out of this sum, and corners do not.
        lastingTurn = (1 - share) * lastingTurn + (poses[last - 1].Rotation.Inverse() * poses[last].Rotation).Log();
        turning += seconds * Sym3.Outer(lastingTurn);
        acceleration = acceleration.Towards(Squares.Of(Change(last), seconds), share);
        if (last == 3)
        {
            lastJerk = Squares.Of(Change(3) - Change(2), 1 / seconds);
            jerk = jerk.Towards(lastJerk, Math.Max(share, 1.0 / ++jerks));
        }
    }

    /// <summary>Squared densities on one axis.</summary>
    private readonly record struct Squares(double Angular, double Linear)
    {
        public MotionNoise Root => new(Math.Sqrt(Angular), Math.Sqrt(Linear));

        public static Squares Of(in Twist value, double scale) =>
            new(scale * value.Angular.LengthSquared / 3, scale * value.Linear.LengthSquared / 3);

        public Squares Towards(Squares newer, double share) =>
            new(Angular + share * (newer.Angular - Angular), Linear + share * (newer.Linear - Linear));
    }
}
