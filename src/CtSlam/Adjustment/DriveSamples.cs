using System.Collections.Concurrent;
using System.Numerics;
using CtSlam.Execution;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>All that the adjustment keeps of a drive's sweeps.</summary>
/// <param name="Samples">Slice by slice.</param>
/// <param name="Slices">In the order of the sweeps.</param>
/// <param name="RingSines">For each lidar, the mean sine of each ring's elevation: NaN if unseen; empty without rings.</param>
internal sealed record DriveSamples(Sample[] Samples, Slice[] Slices, double[][] RingSines)
{
    /// <summary>A long drive takes fewer of each sweep, which bounds the memory.</summary>
    private const int MostSamples = 4_000_000;

    private const int SweepsAtOnce = 16, SlicesForEachPose = 4, FewestRings = 8;

    public static DriveSamples Read(AdjustmentInput input, RunContext context)
    {
        (IRecording recording, Trajectory trajectory) = (input.Recording, input.Trajectory);
        int expected = Math.Max(1, recording.Lidars.Sum(lidar => lidar.ExpectedSweeps)), seen = 0;
        int wanted = Math.Min(input.SamplesPerSweep, MostSamples / expected);
        bool?[] byRing = new bool?[recording.Lidars.Count];
        ConcurrentBag<SweepSampler> samplers = [];
        (List<Sample> samples, List<Slice> slices) = ([], []);
        foreach (Sweep[] batch in recording.ReadSweeps().Chunk(SweepsAtOnce))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            foreach (Sweep sweep in batch)
                byRing[sweep.Lidar] ??= sweep.Count > 0 ? RingsAreBeams(sweep) : null;
            Sample[][] taken = new Sample[batch.Length][];
            context.ForEach(batch.Length, i =>
            {
                using Sweep sweep = batch[i];
                SweepSampler sampler = samplers.TryTake(out SweepSampler? idle) ? idle : new();
                bool covered = trajectory.Covers(sweep.Start) && trajectory.Covers(sweep.End);
                taken[i] = covered ? sampler.Take(sweep, byRing[sweep.Lidar] == true && sweep.HasRings, wanted, seen + i) : [];
                samplers.Add(sampler);
            });
            for (int i = 0; i < batch.Length; i++)
            {
                Cut(batch[i], taken[i], trajectory, samples.Count, slices);
                samples.AddRange(taken[i]);
            }
            context.Progress(0.3 * Math.Min(1, (seen += batch.Length) / (double)expected));
        }
        return new([.. samples], [.. slices], [.. byRing.Select((_, lidar) => SinesOf(samples, slices, lidar))]);
    }

    /// <summary>Some drivers fill the field with zeros, and a scanning lidar's few lasers each pass all elevations.</summary>
    private static bool RingsAreBeams(Sweep sweep)
    {
        const double WidestSine = 0.02;
        Vector3[] sums = new Vector3[SweepSampler.MostRings];
        for (int i = 0; i < sweep.Ring.Length; i++)
        {
            float sine = sweep.Z[i] / new Vector3(sweep.X[i], sweep.Y[i], sweep.Z[i]).Length();
            if (sweep.Ring[i] >= sums.Length)
                return false;
            sums[sweep.Ring[i]] += new Vector3(1, sine, sine * sine);
        }
        Vector3[] used = Array.FindAll(sums, sum => sum.X > 0);
        return used.Length >= FewestRings
            && used.Sum(sum => sum.Z - sum.Y * sum.Y / sum.X) < WidestSine * WidestSine * sweep.Count;
    }

    private static void Cut(Sweep sweep, Sample[] samples, Trajectory trajectory, int first, List<Slice> slices)
    {
        KnotGrid grid = trajectory.Grid;
        int parts = SlicesForEachPose * grid.Model.KnotSize / 6;
        double start = grid.Position(sweep.Start);
        double PositionOf(int i) => start + samples[i].OffsetSeconds / grid.SpacingSeconds;
        for (int from = 0, to; from < samples.Length; from = to)
        {
            double sum = 0;
            for (to = from; to < samples.Length && (long)(parts * PositionOf(to)) == (long)(parts * PositionOf(from)); to++)
                sum += PositionOf(to);
            int segment = grid.SegmentAt(PositionOf(from), trajectory.Knots.Length);
            slices.Add(new(sweep.Lidar, sweep.Start, segment, sum / (to - from) - segment, first + from, to - from));
        }
    }

    private static double[] SinesOf(List<Sample> samples, List<Slice> slices, int lidar)
    {
        (double[] sums, int[] counts) = (new double[SweepSampler.MostRings], new int[SweepSampler.MostRings]);
        foreach (Slice slice in slices.Where(slice => slice.Lidar == lidar))
        {
            for (int i = slice.First; i < slice.First + slice.Count; i++)
            {
                if (samples[i] is { Ring: >= 0 } sample)
                    (sums[sample.Ring], counts[sample.Ring]) =
                        (sums[sample.Ring] + sample.InLidar.Z / sample.InLidar.Length(), counts[sample.Ring] + 1);
            }
        }
        return [.. sums.Zip(counts, (sum, count) => sum / count).Take(Array.FindLastIndex(counts, count => count > 0) + 1)];
    }
}
