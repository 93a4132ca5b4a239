using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Simulating;

namespace CtSlam.Cli.Commands;

internal sealed class DemoCommand : CliCommand
{
    private const string DefaultFolder = "ctslam-demo";

    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "DIR",
        Description = $"The run folder to write; by default, a new one called {DefaultFolder}.",
    };

    private readonly RunFlags options;

    public DemoCommand()
        : base("demo", "Simulate a short drive, run it and score it. It needs no download.",
            "ctslam demo", "ctslam demo -o demo --no-imu")
    {
        Add(output);
        options = new(this);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunOptions chosen = options.Resolve(call);
        string folder = call.GetValue(output) ?? DefaultFolder;
        bool wantsNewFolder = call.GetValue(output) is null && !chosen.Force && !chosen.Resume;
        for (int number = 2; wantsNewFolder && Path.Exists(folder); number++)
            folder = $"{DefaultFolder}-{number}";
        (SlamResult result, Score? score) = Simulator.Demo(folder, chosen, terminal.Context);
        terminal.EndStage();
        score?.WriteText(terminal.Out);
        return ResultText.Print(result, terminal);
    }
}
