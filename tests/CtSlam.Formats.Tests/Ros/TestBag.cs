using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Ros;

internal sealed record TestMessage(string Topic, string Type, Timestamp Received, Action<TestWriter> Write)
{
    public string Ros2Type => Type.Replace("/", "/msg/");

    public byte[] Serialise(bool cdr, bool bigEndian = false)
    {
        var writer = new TestWriter(cdr, bigEndian);
        Write(writer);
        return writer.ToArray();
    }
}

/// <summary>How a test cloud is stored: x, y, z, intensity at 16, and perhaps nanoseconds at 20 and a ring at 24.</summary>
internal sealed record CloudShape(
    int Points = 64, int Rows = 1, int Step = 48, int RowPadding = 0, bool Timed = true, bool BigEndian = false);

/// <summary>The messages of a made-up bag, in the order of writing. Times are seconds after <see cref="Epoch"/>.</summary>
internal sealed class TestBag : List<TestMessage>
{
    public static readonly Timestamp Epoch = new(1_700_000_000_000_000_000);

    public static readonly Pose BaseFromLidar = new(Rotation.Exp(new(0.1, -0.2, 0.3)), new(1, 0, 2));
    public static readonly Pose BaseFromImu = new(Rotation.Exp(new(0, 0, 1.5)), new(0.5, 0.1, 1));

    /// <summary>A lidar at 10 Hz, an IMU at 50 Hz, a receiver and their extrinsics.</summary>
    public static TestBag Drive(int sweeps = 6, CloudShape? shape = null)
    {
        var bag = new TestBag().Transforms(("base_link", "lidar", BaseFromLidar), ("/base_link", "/imu_link", BaseFromImu));
        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            for (var i = 0; i < 5; i++)
                bag.Imu("/imu", "imu_link", 0.1 * sweep + 0.02 * i);
            bag.Fix("/fix", 0.1 * sweep, status: sweep == 1 ? -1 : 0).Cloud("/points", "lidar", 0.1 * sweep, shape);
        }
        return bag;
    }

    /// <summary>A turn of 0.09 s, clockwise, on a wavy wall.</summary>
    public static Vec3 Point(int i, int count) => new(
        (float)(10 * Math.Cos(-Math.Tau * i / count)), (float)(10 * Math.Sin(-Math.Tau * i / count)), i % 4 - 1.5f);

    public static uint Nanoseconds(int i, int count) => (uint)(90_000_000L * i / (count - 1));

    public TestBag Add(string topic, string type, double received, Action<TestWriter> write)
    {
        Add(new(topic, type, Epoch + received, write));
        return this;
    }

    public TestBag Cloud(string topic, string frame, double stamp, CloudShape? shape = null, double lag = 0.11) =>
        Add(topic, "sensor_msgs/PointCloud2", stamp + lag, message =>
            WriteCloud(message.Header(Epoch + stamp, frame), shape ?? new()));

    public TestBag Clouds(string topic, string frame, double first = 0, CloudShape? shape = null) =>
        Enumerable.Range(0, 6).Aggregate(this, (bag, i) => bag.Cloud(topic, frame, first + 0.1 * i, shape));

    public TestBag Livox(string topic, double stamp, int count = 64) =>
        Add(topic, "livox_ros_driver2/CustomMsg", stamp + 0.1, message =>
    {
        message.Header(Epoch + stamp, "livox_frame").Put((Epoch + stamp).Nanoseconds).Put(count).Raw([1, 0, 0, 0]).Put(count);
        for (var i = 0; i < count; i++)
        {
            var (x, y, z) = Point(i, count);
            message.Put(Nanoseconds(i, count)).Put((float)x, (float)y, (float)z).Raw([(byte)i, 16, (byte)(i % 4)]);
        }
    });

    public TestBag Imu(string topic, string frame, double stamp, bool hasRates = true) =>
        Add(topic, "sensor_msgs/Imu", stamp + 0.003, message =>
        message.Header(Epoch + stamp, frame).Put(0, 0, 0, 1.0).Put(new double[9])
            .Vector(hasRates ? new(0.1, 0.2, stamp) : default).Put(hasRates ? 0.0 : -1).Put(new double[8])
            .Vector(new(0.4, 0.5, 9.8)).Put(new double[9]));

    public TestBag Fix(string topic, double stamp, int status) => Add(topic, "sensor_msgs/NavSatFix", stamp + 0.05, message =>
        message.Header(Epoch + stamp, "gps").Put((sbyte)status).Put((ushort)1).Put(49.0123456789, 8.4, 115.5)
            .Put(4, 0, 0, 0, 4, 0, 0, 0, 4.0).Put((byte)2));

    public TestBag Transforms(params (string Parent, string Child, Pose Pose)[] links) => Transforms("/tf_static", 0, links);

    public TestBag Transforms(string topic, double stamp, params (string Parent, string Child, Pose Pose)[] links) =>
        Add(topic, "tf2_msgs/TFMessage", stamp, message =>
        {
            message.Put(links.Length);
            foreach (var (parent, child, (q, shift)) in links)
                message.Header(Epoch + stamp, parent).Text(child).Vector(shift).Put(q.X, q.Y, q.Z, q.W);
        });

    private static void WriteCloud(TestWriter message, CloudShape shape)
    {
        (string, int, byte)[] fields =
            [("x", 0, 7), ("y", 4, 7), ("z", 8, 7), ("intensity", 16, 7), ("t", 20, 6), ("ring", 24, 4)];
        var width = shape.Points / shape.Rows;
        message.Put(shape.Rows, width, shape.Timed ? 6 : 4);
        foreach (var (name, offset, type) in fields.Take(shape.Timed ? 6 : 4))
            message.Text(name).Put(offset).Put(type).Put(1);

        var data = new TestWriter(bigEndian: shape.BigEndian);
        for (var i = 0; i < shape.Points; i++)
        {
            var (x, y, z) = Point(i, shape.Points);
            data.Put((float)x, (float)y, (float)z, float.NaN, i).Put(Nanoseconds(i, shape.Points)).Put((ushort)(i % 4));
            data.Raw([.. Enumerable.Repeat((byte)0xEE, shape.Step - 26 + ((i + 1) % width == 0 ? shape.RowPadding : 0))]);
        }
        message.Put(shape.BigEndian).Put(shape.Step, width * shape.Step + shape.RowPadding).Counted(data.ToArray()).Put(true);
    }
}
