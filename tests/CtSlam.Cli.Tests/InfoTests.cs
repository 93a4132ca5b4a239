using System.Globalization;
using System.Text.Json;

namespace CtSlam.Cli.Tests;

public sealed class InfoTests : IDisposable
{
    private const double Epoch = 1_700_000_000;
    private readonly TemporaryFolder folder = new();

    [Fact]
    public void ACleanDriveIsDescribedWithoutWarnings()
    {
        WriteScans(Enumerable.Range(0, 30));
        WriteImu();
        var info = Info();
        var (lidar, imu) = (info.GetProperty("lidars")[0], info.GetProperty("imus")[0]);
        double[] Numbers(JsonElement sensor, params string[] keys) =>
            [.. keys.Select(key => sensor.GetProperty(key).GetDouble())];

        Assert.Equal(("pcd", "scans"), (info.GetProperty("format").GetString(), lidar.GetProperty("name").GetString()));
        Assert.Equal([30, Epoch, Epoch + 2.9, 10, 49],
            Numbers(lidar, "sweeps", "first_time", "last_time", "rate_hz", "first_sweep_points"));
        Assert.Contains("\"t\" (uint32) in microseconds", lidar.GetProperty("point_times").GetString());
        Assert.Equal([300, 100, 0], Numbers(imu, "samples", "rate_hz", "clipped_samples"));
        Assert.Empty(Warnings(info));
        Assert.Matches(
            @"(?s)30 at 10 Hz.*2023-11-14.*rad/s and m/s2.*Nothing looks wrong", Call.Succeed("info", folder.Path).Out);
    }

    [Fact]
    public void AGapInTheSweepsAndADamagedFileAreNamed()
    {
        WriteScans([.. Enumerable.Range(0, 10), .. Enumerable.Range(25, 10)]);
        File.WriteAllText(folder["scans/3.pcd"], "");
        var info = Info();
        Assert.Equal(19, info.GetProperty("lidars")[0].GetProperty("sweeps").GetInt32());
        Assert.Contains(Warnings(info), warning => warning.Contains("1 gap: 1.6 s after 1700000000.9"));
        Assert.Contains(Warnings(info), warning => warning.Contains("3.pcd: the file is empty"));
    }

    [Theory]
    [InlineData("g", "accelerations are in g"), InlineData("degrees", "degrees a second"), InlineData("clipped", "saturated")]
    [InlineData("clock", "another clock"), InlineData("hole", "1 gap: 0.31 s"), InlineData("short", "stops before the lidar")]
    [InlineData("frozen", "from 1.00 to 2.99 s into the run: it is frozen"), InlineData("swapped", "sensors are swapped")]
    [InlineData("counts", "raw counts, 4096 to a g"), InlineData("no gravity", "gravity was removed")]
    public void WhatIsWrongWithAnImuIsNamed(string fault, string warning)
    {
        WriteScans(Enumerable.Range(0, 30));
        WriteImu(fault);
        Assert.Contains(warning, Warnings(Info()).Single());
    }

    [SkippableFact]
    public void EveryKnownAnswerAboutARecordingIsReproduced()
    {
        string[][] answers =
            [.. File.ReadLines(SharedData.PathOf("data/formats/answers.tsv")).Skip(1).Select(line => line.Split('\t'))];
        var recordings = answers.Where(answer => !answer[0].StartsWith("trajectories", StringComparison.Ordinal))
            .GroupBy(answer => answer[0]).ToList();
        Assert.NotEmpty(recordings);
        foreach (var recording in recordings)
        {
            var info = Info(SharedData.PathOf("data/formats/" + recording.Key));
            int First(string list, string key) =>
                info.GetProperty(list).EnumerateArray().Select(one => one.GetProperty(key).GetInt32()).FirstOrDefault();
            foreach (string[] answer in recording.Where(answer => answer[1] != "format"))
            {
                int found = answer[1] == "imu_samples" ? First("imus", "samples") : First("lidars", answer[1]);
                Assert.Equal($"{answer[0]} {answer[1]} {answer[2]}", $"{answer[0]} {answer[1]} {found}");
            }
        }
    }

    public void Dispose() => folder.Dispose();

    private static IEnumerable<string> Warnings(JsonElement info) =>
        info.GetProperty("warnings").EnumerateArray().Select(text => text.GetString()!);

    private JsonElement Info(string? path = null) =>
        JsonElement.Parse(Call.Succeed("info", path ?? folder.Path, "--json", "--all").Out);

    private void WriteScans(IEnumerable<int> sweeps)
    {
        Directory.CreateDirectory(folder["scans"]);
        foreach (var (number, sweep) in sweeps.Index())
        {
            var points = Enumerable.Range(0, 50).Select(i => i == 7 ? "nan nan nan 0" : $"{i + 1} {sweep} 2 {2000 * i}");
            File.WriteAllLines(
                folder[$"scans/{number}.pcd"], ["FIELDS x y z t", "TYPE F F F U", "POINTS 50", "DATA ascii", .. points]);
        }
        File.WriteAllLines(folder["times.txt"], sweeps.Select(sweep => $"{(long)Epoch + sweep / 10}.{sweep % 10}"));
    }

    private void WriteImu(string fault = "")
    {
        Random noise = new(1);
        string held = "";
        string header = "time,wx,wy,wz,ax,ay,az";
        File.WriteAllLines(folder["imu.csv"],
            Enumerable.Range(0, fault == "short" ? 150 : 300).Where(i => fault != "hole" || i is < 100 or >= 130).Select(i =>
        {
            double rate = Math.Sin(i / 20.0) + 0.01 * noise.NextDouble(), up = 9.8 + 0.1 * noise.NextDouble();
            rate = fault == "degrees" ? 57.3 * rate : fault == "clipped" ? Math.Min(rate, 0.6) : rate;
            up = fault switch { "g" => up / 9.81, "counts" => up * 4096 / 9.81, "no gravity" => up - 9.85, _ => up };
            (rate, up) = fault == "swapped" ? (up, rate) : (rate, up);
            held = fault == "frozen" && i > 100 ? held : string.Create(CultureInfo.InvariantCulture, $"0,0,{rate},0,0,{up}");
            return string.Create(CultureInfo.InvariantCulture, $"{Epoch + (fault == "clock" ? 37 : 0) + i / 100.0:F2},{held}");
        }).Prepend(header));
    }
}
