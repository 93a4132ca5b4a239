using System.Text.Json.Nodes;
using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Text;
using CtSlam.Geometry;

namespace CtSlam.Cli.Tests.Pipeline;

/// <summary>Spans that are left out, and loops that are forced or forbidden.</summary>
public sealed class RepairTests(SmallRun small) : IClassFixture<SmallRun>, IDisposable
{
    private static readonly Timestamp Start = new(1_700_000_000_000_000_000);
    private readonly TemporaryFolder folder = new();

    private string[] Run => ["run", small.Recording, "-o", folder["out"], "--no-report", "--no-map"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ExcludedSpansCountFromTheRecordingsStartWhateverTheRange()
    {
        var call = Call.Succeed([.. Run, "--first", "1", "--exclude", "0.6..0.8", "--exclude", "1.1..", "--exclude", "50..60"]);

        Assert.Equal([1, 2, 3, 4, 5, 8, 9, 10], SweepsUsed());
        Assert.Contains("50..60 holds no sweep", call.Error);
    }

    [Fact]
    public void ASpanTooLongToBridgeStillCarriesTheTrack()
    {
        Call.Succeed("simulate", "street", "-o", folder["drive"], "--count", "110", "--beams", "32", "--columns", "256");

        var call = Call.Succeed("run", folder["drive"], "-o", folder["out"], "--odometry-only", "--no-imu", "--exclude", "1..10");

        Assert.Contains("carry it through", call.Error);
        Assert.Equal([.. Enumerable.Range(0, 10), .. Enumerable.Range(100, 10)], SweepsUsed());
        Assert.InRange(
            (double)JsonNode.Parse(Call.Succeed("eval", folder["drive"], folder["out"], "--json").Out)!["ate_m"]!, 0, 0.2);
    }

    [Theory]
    [InlineData("3", "is no span")]
    [InlineData("5..2", "is no span")]
    [InlineData("1...2", "is no span")]
    [InlineData("0..100", "leaves no sweep")]
    public void AWrongSpanIsRefused(string span, string cause) =>
        Assert.Contains(cause, Call.Refuse([.. Run, "--exclude", span]));

    [Theory]
    [InlineData("12.5,40.25,force\n7,3,forbid\n")]
    [InlineData("from_time,to_time,action\r\n12.5, 40.25, Force\r\n\r\n3,7,FORBID")]
    [InlineData("Loops of the site\nFrom_Time;To_Time;Action\n12,5;40,25;force\n3;7;forbid\n")]
    [InlineData("# checked\n12.5\t40.25\t\"force\"\n3\t7\tforbid\n")]
    [InlineData("action from_time to_time\nforce 12,5 40,25\nforbid 3 7\n")]
    public void ALoopTableReadsTheSameHoweverItIsSaved(string text)
    {
        File.WriteAllText(folder["loops.csv"], text);

        Assert.Equal(
            [(12.5, 40.25, true), (3, 7, false)],
            LoopTable.Read(folder["loops.csv"]).Select(row => (row.From.Seconds, row.To.Seconds, row.IsForced)));
    }

    [Theory]
    [InlineData("1,2,force\n3,4,ban\n", "line 2: its action is")]
    [InlineData("1,2\n3,4\n", "line 1: it has no action")]
    [InlineData("1,5,2,5,force\n", "line 1")]
    [InlineData("start,end,force\n3,4,force\n", "two times")]
    public void AWrongLoopTableIsRefusedWithTheCause(string text, string cause)
    {
        File.WriteAllText(folder["loops.csv"], text);

        Assert.Contains(cause, Assert.Throws<InputException>(() => LoopTable.Read(folder["loops.csv"])).Message);
    }

    [Fact]
    public void LoopTimesAreOnTheClockOrFromTheStart()
    {
        string[] call = [.. Run, "--from", small.Output, "--loops", folder["loops.csv"], "--force"];
        File.WriteAllText(folder["loops.csv"], "1700000000.1,1700000001,forbid\n0.1,1,force\n");
        Assert.Matches("(?s)line 1: no loop was found there.*line 2: its times are too close", Call.Succeed(call).Error);

        File.WriteAllText(folder["loops.csv"], "0.1,300,force\n");
        Assert.Contains("not both in the drive", Call.Refuse(call));
    }

    private IEnumerable<int> SweepsUsed() =>
        PoseReader.Read(folder["out/trajectory.tum"]).Select(pose => (int)(10 * (pose.Time - Start)));
}
