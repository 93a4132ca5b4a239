using CtSlam.Execution;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Stages;

/// <summary>Warns of point times that the sweeps' residuals contradict.</summary>
internal sealed class TimingStage : IStage
{
    public string Name => "timing";

    public bool IsWanted(RunSettings settings) =>
        settings.Stages is { Loops: true } or { Refine: true } or { Map: true } or { Report: true };

    public void Run(RunState run, RunContext context)
    {
        Timeline timeline = new(run.Trajectory, run.Odometry);
        int first = timeline.WellSkewed(TimingCheck.Sweeps);
        if (TimingCheck.Run(Excerpt.From(run, first), run.Trajectory, context) is not TimingFault.None and TimingFault fault)
        {
            double seconds = timeline.SecondsAt(timeline.Times[first]);
            context.Warn($"the point times look wrong, which bends every sweep: those from {seconds:F1} s "
                + $"into the run fit each other clearly better {Explain(fault)}");
        }
    }

    private static string Explain(TimingFault fault) => fault switch
    {
        TimingFault.Reversed =>
            "with their times reversed. The likely cause is a wrong spin direction, or times that count back from the "
            + "sweep's end. Correct the driver's times or, for scans without any, set read.spin the other way.",
        TimingFault.NoSkew =>
            "without deskewing. The scans are likely motion-compensated already, or simulated from one pose each. "
            + "Run again with --set read.motion_compensated=true.",
        TimingFault.TooShort or TimingFault.TooLong =>
            $"with their times {(fault == TimingFault.TooShort ? "stretched to twice" : "shrunk to half")} "
            + "the length. The likely cause is a wrong time base: a wrong unit, or a wrong rate of spin in the driver.",
        _ => $"if each turn began {Share(fault)} of a turn after where its times begin. "
            + "The likely cause is a wrong start azimuth. "
            + "Correct the driver's cut angle or, for scans without times, set read.start_azimuth_degrees.",
    };

    private static string Share(TimingFault fault) => fault switch
    {
        TimingFault.BeginsAQuarterLater => "a quarter",
        TimingFault.BeginsAHalfLater => "half",
        _ => "three quarters",
    };
}
