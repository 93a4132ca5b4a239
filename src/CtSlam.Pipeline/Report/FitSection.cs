using CtSlam.Odometry;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Runs;
using CtSlam.Solving;

namespace CtSlam.Pipeline.Report;

/// <summary>The odometry's residuals, along the drive, within a sweep and against speed, and its uncertainty.</summary>
internal static class FitSection
{
    private const string Time = "Time into the run (s)", Residual = "Median residual (mm)";

    public static void AddTo(ReportPage page, OdometryResult odometry, Timeline timeline)
    {
        IReadOnlyList<SweepFit> fits = odometry.Fits;
        (double, double)[] weak =
            [.. odometry.WeakSpans.Select(span => (timeline.SecondsAt(span.Start), timeline.SecondsAt(span.End)))];
        page.BeginSection(
            "Fit", "A residual is how far a feature of a sweep lay from the surface that it was matched to. In a good run they "
            + "are level. A bump in one part of the sweep is often a vehicle alongside; "
            + "a rise with speed hints at wrong point times. "
            + "The uncertainty is that of a pose against the surfaces around it, and leaves out drift."
            + (weak.Length > 0 ? " Weak spans are shaded." : ""));
        page.Add(
            AlongDrive("Residuals along the drive", Residual, i => 1000 * fits[i].ResidualMetres),
            AlongDrive("Features that lie on a mapped surface", "Share (%)", i => 100 * fits[i].MatchedShare),
            WithinSweep(fits, timeline),
            new Chart("Residuals against speed", "Speed (m/s)", Residual,
                new Series("Sweep", Mark.Dots, [.. fits.Select((fit, i) => (Speed(i), 1000 * fit.ResidualMetres))])),
            AlongDrive("Uncertainty of the position", "Standard deviation (mm)", i => 1000 * fits[i].Sigma.Linear.Length),
            AlongDrive("Uncertainty of the rotation", "Standard deviation (mrad)", i => 1000 * fits[i].Sigma.Angular.Length),
            AlongDrive("Speed", "m/s", Speed),
            AlongDrive("Height", "z (m)", i => timeline.Positions[i].Z) with { FromZero = false });

        double Speed(int sweep) => timeline.Velocities[sweep].Linear.Length;

        Chart AlongDrive(string title, string axis, Func<int, double> value) =>
            new(title, Time, axis,
                new Series(title, Mark.Line, [.. fits.Select((fit, i) => (timeline.SecondsAt(fit.Time), value(i)))]))
            {
                Shaded = weak,
            };
    }

    private static Chart WithinSweep(IReadOnlyList<SweepFit> fits, Timeline timeline)
    {
        SweepFit[] byMotion = [.. Enumerable.Range(0, fits.Count).OrderBy(timeline.SkewRate).Select(i => fits[i])];
        int third = (fits.Count + 2) / 3;
        return new("Residuals against time in the sweep", "Time in the sweep (%)", Residual,
            ByPhase("Slowest third of the sweeps", byMotion[..third]), ByPhase("Fastest third", byMotion[^third..]));
    }

    private static Series ByPhase(string name, SweepFit[] fits)
    {
        int phases = fits[0].ResidualMetresByPhase.Length;
        return new(name, Mark.LineWithDots, [.. Enumerable.Range(0, phases).Select(phase =>
            (100 * (phase + 0.5) / phases,
                1000.0 * Median.Of(fits.Select(fit => (double)fit.ResidualMetresByPhase[phase]).Where(double.IsFinite))))]);
    }
}
