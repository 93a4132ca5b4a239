using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Stages;

internal sealed class LoopsStage : IStage
{
    public string Name => "loops";

    public bool IsWanted(RunSettings settings) => settings.Stages.Loops;

    public void Run(RunState run, RunContext context)
    {
        (run.Trajectory, IReadOnlyList<Loop> loops) = LoopClosing.Run(run.ReadDrive(), context);
        run.Summary.Loops = [.. loops.Select(loop => new LoopSummary(loop.From, loop.To, Math.Round(loop.CorrectionMetres, 4)))];
    }
}
