using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Simulating;
using CtSlam.Pipeline.Stages;
using CtSlam.Simulation;

namespace CtSlam.Cli.Commands;

internal sealed class DemoCommand : CliCommand
{
    private const string DefaultFolder = "ctslam-demo";
    private const int Beams = 64, Columns = 1024;

    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "DIR",
        Description = $"The run folder to write; by default, a new one called {DefaultFolder}.",
    };

    private readonly RunOptions options;

    public DemoCommand()
        : base("demo", "Simulate a short drive, run it and score it. It needs no download.",
            "ctslam demo", "ctslam demo -o demo --no-imu")
    {
        Add(output);
        options = new(this);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunRequest request = RequestIn(call.GetValue(output) ?? DefaultFolder, call);
        bool wantsNewFolder = call.GetValue(output) is null && !request.Force && !request.Resume;
        for (int number = 2; wantsNewFolder && Path.Exists(request.Output); number++)
            request = RequestIn($"{DefaultFolder}-{number}", call);
        bool mayReplace = request.Force || request.Resume;
        RunPipeline.OutputOf(request).KeepOffResults(mayReplace);

        SimulatedDrive drive = Scenes.Street().WithResolution(Beams, Columns);
        long needed = (long)request.Settings.Read.First + (request.Settings.Read.Count ?? int.MaxValue);
        drive = drive with { Seconds = Math.Min(drive.Seconds, needed / drive.LidarModels[0].RateHertz) };
        terminal.BeginStage("simulate");
        SimulatedFolder.Write(
            drive, request.Inputs[0], mayReplace || RunFiles.HasSummary(request.Folder), terminal.Context, request.SideFiles);

        RunSummary summary = RunPipeline.Run(request, terminal.Context);
        terminal.EndStage();
        if (summary.Sweeps > 1)
            Score.Of(request.Truth!, request.Output, terminal.Context).WriteText(terminal.Out);
        return RunCommand.PrintResults(request.Folder, summary, terminal);
    }

    private RunRequest RequestIn(string folder, ParseResult call)
    {
        string recording = Path.Combine(folder, "recording");
        return options.Request(call, [recording], folder) with { Truth = Path.Combine(recording, SimulatedFolder.TruthName) };
    }
}
