using System.Text;
using System.Text.Json.Nodes;
using CtSlam.Formats;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Tests.Settings;

public sealed class SettingsTests : IDisposable
{
    private static readonly string[] Changes =
    [
        "odometry.knot_spacing_seconds=0.1", "odometry.features=2000", "stages.map=false", "read.count=7",
        "read.spin=Anticlockwise", "read.imu=C:\\a \"b\"\t$é=.csv",
    ];

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ThePrintedSettingsAreAFileThatGivesTheSameSettings()
    {
        var printed = Call.Succeed(["settings", .. Changes.SelectMany(change => new[] { "--set", change })]).Out;
        File.WriteAllText(folder["a.toml"], printed);
        Assert.Equal(printed, Call.Succeed("settings", "--config", folder["a.toml"]).Out);
        var loaded = SettingsToml.Apply(new(), folder["a.toml"]);
        Assert.Equal((0.1, 2000, false), (loaded.Odometry.KnotSpacingSeconds, loaded.Odometry.Features, loaded.Stages.Map));
        Assert.Equal(
            (7, SpinDirection.Anticlockwise, "C:\\a \"b\"\t$é=.csv"), (loaded.Read.Count, loaded.Read.Spin, loaded.Read.Imu));
    }

    [Fact]
    public void StoredSettingsComeBackAndTheirDifferencesAreNamed()
    {
        var settings = Changes.Aggregate(new RunSettings(), (sofar, change) => Setting.Assign(sofar, change, "--set"));
        var stored = JsonNode.Parse(SettingsJson.Of(settings).ToJsonString())!.AsObject();
        Assert.Null(SettingsJson.Difference(stored, SettingsJson.Read(stored, "run.json")));
        stored.Remove("map");
        Assert.Null(SettingsJson.Difference(stored, settings));
        Assert.Equal("read.count was 7 and is now unset", SettingsJson.Difference(
            stored, Setting.Assign(settings, "read.count=", "--set")));
    }

    [Fact]
    public void FlagsOverrideTheFileAndSetOverridesFlags()
    {
        File.WriteAllText(folder["a.toml"], "read = { first = 1, count = 2 }\r\nodometry.features = 3_000\r\n", Encoding.Unicode);
        var printed = Call.Succeed("settings", "--set", "stages.map=true", "--odometry-only",
            "--count", "5", "--config", folder["a.toml"]).Out;
        Assert.Superset(
            new HashSet<string> { "first = 1", "count = 5", "features = 3000", "map = true", "report = false" },
            printed.Split(Environment.NewLine).ToHashSet());
    }

    [Fact]
    public void AFileIsLookedForBesideTheSettingsThatNameIt()
    {
        File.WriteAllText(folder["gyro.csv"], "");
        File.WriteAllText(folder["a.toml"], "[read]\nimu = 'gyro.csv'");
        Assert.Equal(folder["gyro.csv"], SettingsToml.Apply(new(), folder["a.toml"]).Read.Imu);
    }

    [Theory]
    [InlineData("[", "]")]
    [InlineData("{a=", "}")]
    public void AFileThatIsNestedTooDeeplyIsRefused(string open, string close)
    {
        File.WriteAllText(
            folder["a.toml"], "x = " + string.Concat([.. Enumerable.Repeat(open, 65), "1", .. Enumerable.Repeat(close, 65)]));
        Assert.Matches("a.toml: this is not TOML .*depth", Call.Refuse("settings", "--config", folder["a.toml"]));
    }

    [Theory]
    [InlineData(
        "[odometry]\n\nfeaturs = 5", "line 3: there is no setting 'odometry.featurs'. The nearest is 'odometry.features'")]
    [InlineData("knot_spacing = 0.1", "The nearest is 'odometry.knot_spacing_seconds'")]
    [InlineData("[odometry]\nfeatures = 2.5e-1", "line 2: odometry.features cannot be '0.25'. Give a whole number from")]
    [InlineData("[odometry]\nwindow_seconds = nan", "cannot be 'NaN'")]
    [InlineData("[odometry]\nfeatures = [100, 200]", "cannot be '100, 200'")]
    [InlineData("[odometry]\nuse_imu = 1", "Give true or false")]
    [InlineData("[odometry]\nmodel = split", "line 2: this is not TOML")]
    [InlineData("[odometry]\nfeatures = 100\nfeatures = 200", "line 3: this is not TOML")]
    public void AWrongFileIsRefusedByLine(string text, string expected)
    {
        File.WriteAllText(folder["a.toml"], text);
        var message = Call.Refuse("settings", "--config", folder["a.toml"]);
        Assert.Contains(folder["a.toml"], message);
        Assert.Contains(expected, message);
    }
}
