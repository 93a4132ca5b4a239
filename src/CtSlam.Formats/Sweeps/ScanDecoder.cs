using CtSlam.Execution;
using CtSlam.Formats.Checks;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>Makes sweeps of one lidar's scans: in metres, and timed on the clock that they were stored with.</summary>
internal sealed record ScanDecoder(PointTimes Times, double MetresPerUnit, string? UnitDoubt)
{
    private SelfReturns? Vehicle { get; init; }

    public static ScanDecoder Of(RecordingSource source, int lidar, TimingSurvey survey, ReadSettings settings)
    {
        LengthUnit? guess = settings.MetresPerUnit is null ? LengthUnit.Of(survey.Shapes) : null;
        ScanDecoder plain = new(new(survey, source.Timing, settings), settings.MetresPerUnit ?? guess?.Metres ?? 1, guess?.Doubt);
        // Whoever keeps the other fields wants the scans whole.
        if (settings.KeepOtherFields
            || !survey.Shapes.Any(shape => shape.Range(SelfReturns.LargeShare) * plain.MetresPerUnit < SelfReturns.ReachMetres))
            return plain;
        IEnumerable<Scan> scans = source.ReadScans().Where(scan => scan.Lidar == lidar);
        return plain with
        {
            Vehicle = SelfReturns.Find(scans.Select<Scan, Func<Sweep?>>((scan, i) => () => plain.DecodeQuietly(scan, i))),
        };
    }

    /// <summary>Says what was inferred, and what had to be assumed.</summary>
    public void Announce(string subject, RunContext context)
    {
        if (!Times.IsRigidForLackOfTimes)
            context.Note($"{subject}: point times: {Times.Description}.");
        foreach (string doubt in Times.Doubts())
            context.Warn($"{subject}: {doubt}");
        if (UnitDoubt is not null)
            context.Distrust($"{subject}: {UnitDoubt}");
        if (Times.SpinsAnticlockwise)
        {
            context.Note($"{subject}: the lidar spins anticlockwise about z, which few do. If an axis was negated or two were "
                + "swapped, as in a left-handed simulator, the trajectory and the map are mirrored.");
        }
        if (Vehicle is not null)
        {
            context.Warn($"{subject}: the vehicle fills the view: {Math.Round(100 * Vehicle.Share)} % of the returns move with "
                + "the lidar, and are left out.");
        }
    }

    /// <summary>Null if the scan is of no use.</summary>
    /// <param name="scan">The scan that its source is at.</param>
    /// <param name="index">Its place among its lidar's scans.</param>
    /// <param name="report">Takes the kind and the cause of each fault, as <see cref="Faults.Add"/> does.</param>
    public Sweep? Decode(Scan scan, int index, Action<string, string> report)
    {
        try
        {
            using RawSweep raw = scan.Decode();
            if (!raw.IsUsable)
            {
                report("sweeps were empty or nearly so, and skipped",
                    $"the sweep is {(raw.Points.Count == 0 ? "" : "nearly ")}empty "
                    + $"({Words.Count(raw.Points.Count, "finite, non-zero point")} of {raw.Stored}); it is skipped");
                return null;
            }
            if (scan.LostPackets)
                report("sweeps were incomplete", "the sweep is incomplete, since packets were lost; the rest of it is used");
            if (MetresPerUnit != 1)
                raw.Points.Scale((float)MetresPerUnit);
            Times.Apply(raw, scan, index, report);
            scan.AfterTiming?.Invoke(raw.Points);
            Vehicle?.RemoveFrom(raw.Points);
            if (!raw.IsUsable)
                throw new InputException(scan.Place, null, "only the vehicle is in view", "Mount the lidar higher.");
            (raw.Points.Lidar, raw.Points.Number, raw.Points.Place) = (scan.Lidar, index, scan.Place);
            return raw.TakePoints();
        }
        catch (InputException error)
        {
            report("sweeps were damaged and skipped", $"{error.Cause}; the sweep is skipped");
            return null;
        }
    }

    /// <summary>Likewise, for a look ahead: the pass that reads the scan in earnest reports its faults.</summary>
    public Sweep? DecodeQuietly(Scan scan, int index) => Decode(scan, index, (_, _) => { });
}
