using CtSlam.Execution;
using CtSlam.Formats.Text;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Text;

public sealed class ControlTableTests : IDisposable
{
    private const string Header = "name,easting,northing,height,sigma,role,time\n";
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Header + "P1,1000.5,2000,30.25,0.01,control,12.5\n7,1,2,3,0.01,check,13\n")]
    [InlineData("P1 1000.5 2000 30.25 0.01 control 12.5\n7 1.0 2.0 3.0 0.01 check 13.0\n")]
    [InlineData("Control of 3 May\n\nNAME;Northing;Easting;Height [m];Sigma [mm];Role;Time\n"
        + "P1;2000;1000,5;30,25;10;Control;12,5\n7;2;1;3;;CHECK;13\n")]
    [InlineData("role\tname\ttime\teasting\tnorthing\theight\tsigma\r\n"
        + "control\tP1\t12,5\t1000,5\t2000\t30,25\t0,01\r\ncheck\t7\t13\t1\t2\t3\t0,01\r\n")]
    [InlineData("name,easting,northing,height,sigma,role,time,x,y,z\n"
        + "P1,1000.5,2000,30.25,0.01,control,12.5,,,\n7,1,2,3,0.01,check,,4.5,5.5,6.5\n")]
    public void ATableReadsTheSameHoweverItIsSaved(string text)
    {
        var points = Read(text);

        Assert.Equal([("P1", false), ("7", true)], points.Select(point => (point.Name, point.IsCheck)));
        Assert.Equal(
            (new Vec3(1000.5, 2000, 30.25), 0.01, Timestamp.FromSeconds(12.5)),
            (points[0].Coordinates, points[0].SigmaMetres, points[0].Time));
    }

    [Theory]
    [InlineData(Header, "no points")]
    [InlineData(Header + "A,1.5,2.5,3.5,0.01,contrl,1.5\n", "line 2: its role")]
    [InlineData(Header + "A,1.5,2.5,3.5,0,control,1.5\n", "no possible sigma")]
    [InlineData(Header + "A,1.5,2.5,3.5,0.01,control,1.5\nA,9.5,2.5,3.5,0.01,control,2.5\n", "A has other coordinates")]
    [InlineData(Header + "A,1.5,2.5,3.5,0.01,control,1.5\nB,1.5,2.5,3.5,0.01,control,\n", "neither a time")]
    public void AWrongTableIsRefusedWithTheCause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text)).Message);

    private List<ControlRow> Read(string text)
    {
        File.WriteAllText(folder["control.csv"], text);
        return ControlTable.Read(folder["control.csv"]);
    }
}
