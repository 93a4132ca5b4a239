using CtSlam.Formats.Ouster;
using CtSlam.Formats.Tests.Bags;
using CtSlam.Formats.Tests.Captures;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Ouster;

public sealed class OusterTests : IDisposable
{
    private static readonly TestOuster Plain = new();
    private readonly TemporaryFolder folder = new();

    public static TheoryData<string> Profiles => [.. OusterProfile.ByName.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Profiles))]
    public void EveryProfileGivesTheManualsPointsAtTheirColumnsTimes(string profile) =>
        AssertReads(new(profile), profile.EndsWith("DUAL", StringComparison.Ordinal) || profile == "FIVE_WORD_PIXEL" ? 2 : 1);

    [Fact]
    public void TwoHundredAndFiftySixBeamsComeInShorterPackets() => AssertReads(new(Beams: 256, Columns: 16));

    [Fact]
    public void AnyProfileMayHaveTheFusaHeaderAndTheNewImuPacket() => AssertReads(Plain with { Fusa = true, NewImu = true });

    [Theory]
    [InlineData(20, 70, 51)]
    [InlineData(100, 20, 49)]
    public void AnAzimuthWindowIsNotALoss(int first, int last, int columns)
    {
        var read = new Readout((Plain with { Window = (first, last) }).Save(folder["a.pcap"]));

        Assert.Equal([15 * columns, 15 * columns, 15 * columns], read.Counts);
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void LostPacketsLeaveTheOtherPointsAndTimesAsTheyWere()
    {
        var datagrams = Plain.Datagrams(frames: 5);
        datagrams.RemoveAt(3 * 9 + 4);
        datagrams.RemoveAt(9);

        var read = new Readout(Plain.Save(folder["a.pcap"], datagrams));

        Assert.Equal([128 * 15, 112 * 15, 128 * 15, 112 * 15, 128 * 15], read.Counts);
        Assert.Equal(Plain.TimeOf(1, 16), read.Sweeps[1].Start);
        read.Sweeps[1].Point(0).ShouldBeNear(Plain.Point(16, 0), 1e-5);
        read.AssertWarns("2 sweeps were incomplete");
    }

    [Fact]
    public void RepeatedSwappedAndLatePacketsChangeNothing()
    {
        var datagrams = Plain.Datagrams();
        (datagrams[2], datagrams[3]) = (datagrams[3], datagrams[2]);
        datagrams.Insert(11, datagrams[7]);
        datagrams.Insert(5, datagrams[5]);

        new Readout(Plain.Save(folder["a.pcap"], datagrams)).Sweeps.ShouldMatch(new Readout(Plain.Save(folder["b.pcap"])).Sweeps);
    }

    [Fact]
    public void AColumnWithAStrayTimeDoesNotStretchItsSweep()
    {
        var datagrams = Plain.Datagrams();
        datagrams[10].Payload[32 + 6] = 0x17;

        var sweep = new Readout(Plain.Save(folder["a.pcap"], datagrams)).Sweeps[1];

        Assert.Equal((127 * 15, Plain.TimeOf(1, 0), Plain.TimeOf(1, 127)), (sweep.Count, sweep.Start, sweep.End));
    }

    [Fact]
    public void SliversAtTheEndsOfACaptureAreLeftOut() =>
        Assert.Equal([Plain.TimeOf(1, 0)],
            new Readout(Plain.Save(folder["a.pcap"], Plain.Datagrams()[6..^6])).Sweeps.Select(sweep => sweep.Start));

    [Theory]
    [InlineData("a.bag", true, 1)]
    [InlineData("a.db3", true, 0)]
    [InlineData("a.mcap", false, 0)]
    public void PacketTopicsGiveWhatTheCaptureGives(string name, bool withMetadata, int spareBytes)
    {
        var capture = new Readout(Plain.Save(folder[withMetadata ? "other.pcap" : "a.pcap"]));

        var bag = new Readout(Plain.Bag(withMetadata, spareBytes).Save(folder[name]));

        bag.Sweeps.ShouldMatch(capture.Sweeps);
        Assert.Equal(capture.Imu!.Samples, bag.Imu!.Samples);
        Assert.Equal(capture.Imu.ImuFromBody, bag.Imu.ImuFromBody);
        Assert.Empty(bag.Warnings);
    }

    [Fact]
    public void CloudsAreUsedInPlaceOfTheirPackets() =>
        Assert.Equal(["/os/points"], new Readout(Plain.Bag().Clouds("/os/points", "os_sensor").Save(folder["a.bag"])).LidarNames);

    [Fact]
    public void TwoSensorsOnOnePortAreToldApartAndMountedByTheirMetadata()
    {
        var rear = Plain with { Serial = 5, ExtrinsicsMetres = -2 };
        File.WriteAllText(folder["a_0.json"], rear.Json);
        File.WriteAllText(folder["a_1.json"], Plain.Json);

        var read = new Readout(new TestCapture()
            .Save(folder["a.pcap"], Plain.Datagrams().Concat(rear.Datagrams(sender: 2)).OrderBy(d => d.Received)));

        Assert.Equal(["192.0.2.1:7502", "192.0.2.2:7502"], read.LidarNames);
        Assert.Equal((new Vec3(-2, 0, 0), 6), (read.Recording.Lidars[1].BodyFromLidar.Translation, read.Sweeps.Count));
    }

    [Fact]
    public void MetadataIsFoundByItsSerialNumberAndNeverTakenFromAnotherUnit()
    {
        var path = new TestCapture().Save(folder["drive.pcap"], Plain.Datagrams());
        File.WriteAllText(folder["other unit.json"], (Plain with { Serial = 5 }).Json);
        File.WriteAllText(folder["notes.json"], "[1, 2");

        Assert.Contains("metadata", Readout.Refusal(path));
        new Readout(path, new() { SensorFiles = [folder["other unit.json"]] }).AssertWarns("another serial number");
        File.WriteAllText(folder["sensor.json"], Plain.Json, System.Text.Encoding.Unicode);
        Assert.Empty(new Readout(path).Warnings);
    }

    [Theory]
    [InlineData("RNG19_RFL8_SIG16_NIR16", "RNG99", "\"RNG99\" is not one of")]
    [InlineData("RNG19_RFL8_SIG16_NIR16", "RNG15_RFL8_NIR8", "1280 bytes, but those recorded have 3328")]
    [InlineData("\"pixels_per_column\":16", "\"pixels_per_column\":32", "16 altitudes and 16 azimuths for 32 beams")]
    [InlineData("\"columns_per_frame\":128",
        "\"columns_per_frame\":1e9", "columns_per_frame is not a whole number from 1 to 8192")]
    [InlineData("[-1,", "[-2,", "lidar_to_sensor_transform: its first three columns are not a rotation")]
    [InlineData("[20,", "[1e300,", "beam angles are all zero, or out of range")]
    [InlineData("}}", "}", "line 1: it is not valid JSON")]
    public void WrongMetadataIsRefusedWithItsCause(string right, string wrong, string cause)
    {
        var path = Plain.Save(folder["a.pcap"]);
        File.WriteAllText(folder["a.json"], Plain.Json.Replace(right, wrong));

        Assert.Matches("a.json.*" + cause, Readout.Refusal(path));
    }

    [Fact]
    public void TheOldestMetadataTakesTheSdksDefaults()
    {
        var metadata = new OusterMetadata(
            "old", """{"beam_altitude_angles": [1, 2], "beam_azimuth_angles": [3, 4], "lidar_mode": "2048x10"}""");

        Assert.Equal((2048, true, 16), (metadata.Columns, metadata.Packets.Profile.IsLegacy, metadata.Packets.ColumnsPerPacket));
        metadata.BeamOriginMetres.ShouldBeNear(new(0.012163, 0, 0), 1e-12);
        (metadata.SensorFromLidar * new Vec3(1, 2, 3)).ShouldBeNear(new(-1, -2, 3.03618), 1e-12);
    }

    private void AssertReads(TestOuster sensor, int echoes = 1)
    {
        var read = new Readout(sensor.Save(folder["a.pcap"]));

        Assert.Empty(read.Warnings);
        Assert.Equal(Enumerable.Range(0, 3).Select(frame => sensor.TimeOf(frame, 0)), read.Sweeps.Select(sweep => sweep.Start));
        var (sweep, i) = (read.Sweeps[2], 0);
        foreach (var (column, echo, beam) in
            from column in Enumerable.Range(0, sensor.Columns)
            from echo in Enumerable.Range(0, echoes)
            from beam in Enumerable.Range(0, sensor.Beams).Where(beam => beam != 3)
            select (column, echo, beam))
        {
            sweep.Point(i).ShouldBeNear(sensor.Point(column, beam, echo), 1e-5);
            Assert.Equal((beam, beam % 200), (sweep.Ring[i], (int)sweep.Intensity[i]));
            Assert.Equal(sensor.TimeOf(2, column) - sweep.Start, sweep.OffsetSeconds[i++], 1e-8);
        }
        Assert.Equal(i, sweep.Count);
        Assert.Equal(read.Sweeps.Select(each => each.Start), read.Imu!.Samples.Select(sample => sample.Time));
        read.Imu.Samples[0].AngularVelocity.ShouldBeNear(new(Math.PI, 0, 0), 1e-6);
        read.Imu.Samples[0].SpecificForce.ShouldBeNear(new(0, 0, 9.80665), 1e-6);
        read.Imu.ImuFromBody!.Value.Translation.ShouldBeNear(new(0.002, 0.009, -0.007), 1e-12);
    }
}
