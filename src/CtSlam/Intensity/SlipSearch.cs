using CtSlam.Geometry;

namespace CtSlam.Intensity;

/// <summary>
/// Finds the slip: how fast the estimate's error makes the whole world seem to slide along the weak direction. Patches vote
/// together, since one alone fits in many places, and may lie on a passing vehicle.
/// </summary>
internal static class SlipSearch
{
    private const int MostMarginColumns = 200;
    private const double StepMetresPerSecond = 0.1, NearMetresPerSecond = 3, FarMetresPerSecond = 40, FewestVotes = 2.5;

    // The usual case first; then an estimate that is far off; then walls that are blank but for a few marks.
    private static readonly Poll[] Polls =
    [
        new(NearMetresPerSecond, Voters: 16, LeastShare: 0.3, LeastOverMean: 1),
        new(FarMetresPerSecond, Voters: 16, LeastShare: 0.3, LeastOverMean: 1),
        new(NearMetresPerSecond, Voters: int.MaxValue, LeastShare: 0, LeastOverMean: 4),
    ];

    /// <summary>In m/s along <paramref name="weakInWorld"/>; null if the templates do not agree.</summary>
    public static double? Find(
        IReadOnlyList<TemplateTrack> tracks, TemplateSampler sampler, Vec3 weakInWorld, double estimatedSpeed)
    {
        foreach (Poll poll in Polls)
        {
            List<Peak> peaks = CountVotes(poll, tracks, sampler, weakInWorld);
            // What seems to keep pace with a moving lidar is a reflection, dirt on its window, or traffic.
            peaks.RemoveAll(peak => Math.Abs(estimatedSpeed) > 2 && Math.Abs(peak.Slip / estimatedSpeed - 1) < 0.2);
            if (peaks.Count == 0)
                continue;
            double best = peaks.Max(peak => peak.Votes);
            peaks.RemoveAll(peak => peak.Votes < 0.75 * best);
            // Tiles and segments fit once a period. Near the estimate that is settled by the estimate; far from it, by nothing.
            bool ambiguous = poll.Reach > NearMetresPerSecond && peaks.Max(peak => peak.Slip) - peaks.Min(peak => peak.Slip) > 1;
            return ambiguous ? null : peaks.MinBy(peak => Math.Abs(peak.Slip)).Slip;
        }
        return null;
    }

    /// <summary>The slips at which enough templates fit. A perfect fit is one vote.</summary>
    private static List<Peak> CountVotes(
        Poll poll, IReadOnlyList<TemplateTrack> tracks, TemplateSampler sampler, Vec3 weakInWorld)
    {
        double[] votes = new double[2 * (int)Math.Round(poll.Reach / StepMetresPerSecond) + 1];
        int asked = Math.Min(poll.Voters, tracks.Count), voters = 0;
        for (int i = 0; i < asked; i++)
        {
            TemplateTrack track = tracks[i * tracks.Count / asked];
            if (sampler.TimeOf(track.Grid.Centre) is not Timestamp time)
                continue;
            double columnsPerSlip = (time - track.Last.Time) * track.Grid.Along.Dot(weakInWorld) / track.Grid.CellAlongMetres;
            if (TryVote(track, sampler, time, columnsPerSlip * StepMetresPerSecond, votes))
                voters++;
        }
        return PeaksOf(votes, Math.Max(FewestVotes, Math.Max(poll.LeastShare * voters, poll.LeastOverMean * votes.Average())));
    }

    /// <summary>False if the template is out of sight.</summary>
    private static bool TryVote(
        TemplateTrack track, TemplateSampler sampler, Timestamp time, double columnsPerStep, Span<double> votes)
    {
        int margin = (int)Math.Min(MostMarginColumns, Math.Abs(columnsPerStep) * votes.Length / 2 + 1);
        Span<float> strip = stackalloc float[ImageTemplate.StripLength(margin)], correlations = stackalloc float[2 * margin + 1];
        sampler.Sample(track.Grid, time, strip);
        for (int shift = -margin; shift <= margin; shift++)
            correlations[margin + shift] = track.Template.Correlation(strip, shift);
        for (int step = 0; step < votes.Length; step++)
        {
            double at = margin + (step - votes.Length / 2) * columnsPerStep;
            if (at >= 0 && at < 2 * margin)
                votes[step] += Math.Max(0, 2 * double.Lerp(correlations[(int)at], correlations[(int)at + 1], at % 1) - 1);
        }
        return correlations.ContainsAnyExcept(0);
    }

    private static List<Peak> PeaksOf(double[] votes, double least)
    {
        List<Peak> peaks = [];
        for (int step = 1; step < votes.Length - 1; step++)
        {
            if (votes[step] > least && votes[step] >= votes[step - 1] && votes[step] > votes[step + 1])
                peaks.Add(new Peak((step - votes.Length / 2) * StepMetresPerSecond, votes[step]));
        }
        return peaks;
    }

    private readonly record struct Poll(double Reach, int Voters, double LeastShare, double LeastOverMean);

    private readonly record struct Peak(double Slip, double Votes);
}
