using System.Numerics;
using CsCheck;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Sensors;

public class SweepMotionTests
{
    [Fact]
    public void EachPointIsPlacedAtItsOwnTimeInAnyOrder() =>
        Gen.Select(Any.Pose, Any.Vector(3), Any.Vector(30), Any.Of(0, 1e-6, 0.0503, 0.1, 1),
            Gen.Select(Any.Vector(30), Gen.Double[0, 1]).Array[20])
            .Check(drawn =>
            {
                var (first, angular, linear, duration, points) = drawn;
                using var sweep = new Sweep(points.Length) { Start = Timestamp.FromSeconds(1.7e9), DurationSeconds = duration };
                foreach (var (i, (point, share)) in points.Index())
                    (sweep.X[i], sweep.Y[i], sweep.Z[i], sweep.OffsetSeconds[i]) =
                        ((float)point.X, (float)point.Y, (float)point.Z, (float)(share * duration));
                Pose TargetFromLidar(Timestamp time) => time >= sweep.Start && time <= sweep.End
                    ? first * Pose.Exp((time - sweep.Start) * new Twist(angular, linear))
                    : throw new ArgumentOutOfRangeException(nameof(time));

                var placed = new Vector3[points.Length];
                new SweepMotion(sweep, TargetFromLidar).Place(sweep, placed);

                foreach (var (i, (point, share)) in points.Index())
                    Near.Equal(TargetFromLidar(sweep.Start + share * duration) * point, placed[i].ToDouble(), 1e-4);
            });
}
