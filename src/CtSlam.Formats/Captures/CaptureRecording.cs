using System.Text;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Ouster;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Streams;
using CtSlam.Formats.Velodyne;
using CtSlam.Geometry;

namespace CtSlam.Formats.Captures;

/// <summary>Finds the Ousters and Velodynes in a packet capture, by their packets: ports can be anything.</summary>
internal sealed partial class CaptureRecording
{
    private const int PositionPacketBytes = 512, MostFlowsListed = 8, LeastPackets = 16;
    private readonly OpenRequest request;
    private readonly Capture capture;
    private readonly List<FlowSample> flows;

    private CaptureRecording(OpenRequest request, Capture capture)
    {
        (this.request, this.capture) = (request, capture);
        flows = capture.Survey(IsLidar);
    }

    private string Name => request.Paths[0];

    public static RecordingSource? TryOpen(OpenRequest request) =>
        Capture.TryOpen(request) is Capture capture ? new CaptureRecording(request, capture).Open() : null;

    private static bool IsLidar(byte[] packet) => new VelodynePacket(packet).IsValid || OusterPacketFormat.IsLidarPacket(packet);

    private StreamedRecording Open()
    {
        // A damaged address or port makes a flow of one packet.
        List<FlowSample> candidates = flows.FindAll(sample => sample.First.Any(IsLidar));
        double least = Math.Min(LeastPackets, candidates.Select(sample => sample.ExpectedCount).DefaultIfEmpty().Max() / 2);
        candidates = [.. candidates.Where(sample => sample.ExpectedCount >= least)
            .OrderBy(sample => (sample.Flow.Sender, sample.Flow.Port))];
        List<Sensor> sensors =
            LidarRig.Chosen(request, candidates, sample => sample.Flow.ToString())?.ConvertAll(OpenSensor) ?? OpenAll(candidates);
        if (sensors is not [Sensor body, ..])
        {
            request.Context.Warn($"{Name}: it has no Ouster or Velodyne packets. {ListFlows()}");
            return new(Name, "pcap", [], [], []);
        }
        List<(LidarFeed, Pose)> lidars =
            LidarRig.Mount(request, sensors.ConvertAll(sensor => sensor.Feed), i => FirstFromOther(body, sensors[i]));
        List<ImuSource> imus = [.. sensors.Select(sensor => FindImu(sensor, body)).OfType<ImuSource>()];
        return new(Name, body.Ouster is null ? "velodyne-pcap" : "ouster-pcap", lidars, imus, []);
    }

    /// <summary>A sensor that cannot be decoded is an error only if no other can.</summary>
    private List<Sensor> OpenAll(List<FlowSample> candidates)
    {
        List<Sensor> sensors = [];
        List<(Flow Flow, InputException Failure)> failures = [];
        foreach (FlowSample sample in candidates)
        {
            try
            {
                sensors.Add(OpenSensor(sample));
            }
            catch (InputException failure)
            {
                failures.Add((sample.Flow, failure));
            }
        }
        foreach ((Flow flow, InputException failure) in failures)
            request.Context.Warn(sensors.Count > 0 ? $"{failure.Message} The lidar {flow} is left out." : throw failure);
        return sensors;
    }

    private Sensor OpenSensor(FlowSample sample) =>
        sample.Flow.Bytes == VelodynePacket.Bytes ? OpenVelodyne(sample) : OpenOuster(sample);

    private Sensor OpenVelodyne(FlowSample sample)
    {
        VelodyneSensor sensor = VelodyneSensor.Identify(sample.First.FindAll(IsLidar), capture.Paths, request);
        VelodyneScans scans = new($"{Name}, {sample.Flow}", sensor, HasGpsTime(sample.Flow), request.Context);
        return new(sample.Flow, Feed(sample, scans.CountPacketsPerTurn(capture.Read(sample.Flow)), scans.Read), null);
    }

    private Sensor OpenOuster(FlowSample sample)
    {
        OusterMetadata metadata = OusterMetadata.Find(new(request, capture.Paths, ".json"), sample.First[0], sample.Flow.Port)
            ?? throw OusterMetadata.Missing(Name);
        OusterScans scans = new($"{Name}, {sample.Flow}", metadata, request.Context);
        return new(sample.Flow, Feed(sample, metadata.PacketsPerSweep, scans.Read), metadata);
    }

    private LidarFeed Feed(FlowSample sample, double perSweep, Func<IEnumerable<Packet>, IEnumerable<ReceivedScan>> read) =>
        new($"{sample.Flow}", (long)Math.Ceiling(sample.ExpectedCount / perSweep), () => read(capture.Read(sample.Flow)));

    private ImuSource? FindImu(Sensor sensor, Sensor body)
    {
        if (sensor.Ouster is not OusterMetadata metadata)
            return null;
        FlowSample? imu = flows
            .Where(sample => sample.Flow.Sender == sensor.Flow.Sender && sample.Flow.Bytes == OusterImu.PacketBytes(metadata))
            .OrderBy(sample => sample.Flow.Port != metadata.ImuPort).FirstOrDefault();
        Pose? imuFromBody = metadata.SensorFromImu.Inverse() * (sensor == body ? Pose.Identity : FirstFromOther(sensor, body));
        return imu is null ? null : new($"{imu.Flow}", () => OusterImu.Read(capture.Read(imu.Flow), metadata), imuFromBody);
    }

    /// <summary>The SDK writes the identity where the user has set nothing, and two sensors cannot be in one place.</summary>
    private static Pose? FirstFromOther(Sensor first, Sensor other) =>
        first.Ouster?.RigFromSensor is Pose a && other.Ouster?.RigFromSensor is Pose b && a != b ? a.Inverse() * b : null;

    /// <summary>A Velodyne repeats its GPS receiver's sentence in position packets.</summary>
    private bool HasGpsTime(Flow lidar) => flows
        .Where(sample => sample.Flow.Sender == lidar.Sender && sample.Flow.Bytes == PositionPacketBytes)
        .Any(sample => ValidGpsSentence().IsMatch(Encoding.ASCII.GetString(sample.First[0])));

    private string ListFlows()
    {
        IEnumerable<string> busiest = flows.Take(MostFlowsListed).Select(each => $"{each.Flow.Bytes} bytes from {each.Flow}");
        return flows.Count == 0
            ? "It has no UDP packets at all."
            : $"Its UDP packets are {string.Join(", ", busiest)}. For another make, record its driver's clouds in a bag.";
    }

    [GeneratedRegex(@"\$G.RMC,[\d.]+,A,")]
    private static partial Regex ValidGpsSentence();

    private sealed record Sensor(Flow Flow, LidarFeed Feed, OusterMetadata? Ouster);
}
