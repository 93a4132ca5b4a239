using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Folders;
using CtSlam.Formats.Tests.Ros;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Sweeps;

/// <summary>A lidar of 16 beams that is carried along a hall with pillars, nodding gently. Times count from the epoch.</summary>
internal static class HallWalk
{
    private const int Beams = 16, Columns = 180;
    private static readonly Vec3 Least = new(-10, -7, -1.5), Greatest = new(60, 9, 4);

    public static Pose At(double seconds) =>
        new(Rotation.Exp(new(0.1 * Math.Sin(2 * seconds), 0.1 * Math.Sin(seconds), 0.1 * seconds)), new(3 * seconds, 0, 0));

    /// <summary>The turn that begins then, with point times from its start.</summary>
    public static TestScan Scan(double start, Func<double, Pose>? worldFromLidar = null)
    {
        TestPoint Fire(int column, int beam)
        {
            double azimuth = Math.PI - Math.Tau * (column + 0.5) / Columns, seconds = TestScan.PeriodSeconds * column / Columns;
            var direction = Rotation.FromYawPitchRoll(azimuth, 0.05 * (beam - 7.3), 0) * Vec3.UnitX;
            var pose = (worldFromLidar ?? At)(start + seconds);
            return new(Range(pose.Translation, pose.Rotation * direction) * direction, beam, column, seconds, seconds);
        }
        return new(
            [.. Enumerable.Range(0, Beams * Columns).Select(i => Fire(i / Beams, i % Beams))], new("time", ScalarType.Float64));
    }

    public static TestScan Moved(this TestScan scan, Func<TestPoint, Vec3> position) =>
        scan.Change(points => points.Select(point => point with { Position = position(point) }));

    public static TestScan StartingAt(this TestScan scan, double start) =>
        scan.WithTimes("time", ScalarType.Float64, seconds => ScanFolderBuilder.Epoch + start + seconds);

    public static TestBag Cloud(this TestBag bag, string frame, double stamp, TestScan scan, double? received = null) =>
        bag.Add("/points", "sensor_msgs/PointCloud2", (received ?? stamp) + 0.11, message =>
        {
            string[] fields = ["x", "y", "z", "time"];
            message.Header(TestBag.Epoch + stamp, frame).Put(1, scan.Points.Count, fields.Length);
            foreach (var (i, name) in fields.Index())
                message.Text(name).Put(4 * i).Put((byte)7).Put(1);
            var data = new TestWriter();
            foreach (var ((x, y, z), _, _, seconds, _) in scan.Points)
                data.Put((float)x, (float)y, (float)z, (float)seconds);
            message.Put(false).Put(16, 16 * scan.Points.Count).Counted(data.ToArray()).Put(true);
        });

    private static double Range(Vec3 origin, Vec3 ray)
    {
        double range = Enumerable.Range(0, 3).Min(k => Math.Abs(((ray[k] > 0 ? Greatest : Least)[k] - origin[k]) / ray[k]));
        for (var pillar = 0; pillar < 20; pillar++)
        {
            Vec3 centre = new(3.3 * pillar - 8 - origin.X, (pillar % 2 == 0 ? 3 : -3.5) - origin.Y, 0), flat = ray with { Z = 0 };
            double along = centre.Dot(flat) / flat.LengthSquared, inside = 0.5 - (centre - along * flat).LengthSquared;
            if (along > 0 && inside > 0)
                range = Math.Min(range, along - Math.Sqrt(inside / flat.LengthSquared));
        }
        return range;
    }
}
