using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline;

namespace CtSlam.Cli.Tests.Shell;

public class CommandLineTests
{
    public static TheoryData<string> CommandNames => [.. Program.Commands().Select(command => command.Name)];

    [Theory]
    [MemberData(nameof(CommandNames))]
    public void EveryHelpHasAnExampleThatParses(string name)
    {
        var help = Call.Succeed(name, "--help").Out;
        var command = Program.Commands().Single(command => command.Name == name);
        Assert.NotEmpty(command.Examples);
        foreach (var example in command.Examples)
        {
            Assert.Contains(example, help);
            var call = new Command("ctslam") { command }.Parse(example.Split(" > ")[0]["ctslam ".Length..]);
            Assert.Empty(call.Errors);
            Assert.DoesNotContain(call.Tokens, token => token.Type == System.CommandLine.Parsing.TokenType.Argument
                && token.Value.StartsWith("--", StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("", "no command was given")]
    [InlineData("evl a b", "The nearest is 'eval'")]
    [InlineData("run drive -o out --no-imuu", "--no-imuu: there is no such flag. The nearest is --no-imu.")]
    [InlineData("run drive", "--output")]
    [InlineData("run -o out", "RECORDING is missing")]
    [InlineData("run drive -o out --threads 0", "--threads: '0' is not a whole number of 1 or more")]
    [InlineData("run drive -o out --count ten", "--count: read.count cannot be 'ten'")]
    [InlineData("run drive -o out --first -1", "Give a whole number of 0 or more")]
    [InlineData("run drive -o out --model cubic", "odometry.model cannot be 'cubic'")]
    [InlineData("run @absent -o out", "@absent: there is no such file")]
    [InlineData("eval a b c", "'c'")]
    public void AWrongCallIsExplained(string line, string expected) =>
        Assert.Contains(expected, Call.Refuse(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)));

    [Fact]
    public void TheVersionIsPrinted() => Assert.Equal(Slam.Version, Call.Succeed("--version").Out.Trim());

    [Fact]
    public void FailuresInWorkersGiveTheirExitCodesAndNoStackTrace()
    {
        (Exception, ExitCode)[] cases =
        [
            (new InputException("a", null, "b", "C."), ExitCode.BadInput),
            (new OperationCanceledException(), ExitCode.Interrupted),
            (new InvalidOperationException("Broken."), ExitCode.Bug),
        ];
        foreach (var (failure, code) in cases)
        {
            using var error = new StringWriter();
            Assert.Equal(code, Failures.Guard(new(TextWriter.Null, error), () => Task.Run(ExitCode () => throw failure).Result));
            Assert.DoesNotContain('\n', error.ToString().Trim());
        }
    }
}
