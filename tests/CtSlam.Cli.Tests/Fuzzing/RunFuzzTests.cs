using CtSlam.Formats.Tests.Fuzzing;

namespace CtSlam.Cli.Tests.Fuzzing;

public class RunFuzzTests
{
    public static TheoryData<string> Names => [.. RunFuzzTargets.All.Select(target => target.Name)];

    [Theory, MemberData(nameof(Names))]
    public void ADamagedFileIsUsedOrRefusedCleanly(string name)
    {
        var result = Fuzzer.Run(RunFuzzTargets.All.Single(target => target.Name == name), cases: 150);
        Assert.True(result.Failures.Count == 0, string.Join('\n', result.Failures.Take(3)));
    }
}
