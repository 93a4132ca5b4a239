namespace CtSlam.Sensors;

/// <summary>A recording with each lidar's returns corrected.</summary>
internal sealed class CorrectedRecording(IRecording inner, IReadOnlyList<LidarCorrection> corrections) : IRecording
{
    public string Name => inner.Name;

    public IReadOnlyList<Lidar> Lidars => inner.Lidars;

    /// <summary>The recording itself, if there is nothing to correct.</summary>
    public static IRecording Of(IRecording recording, IReadOnlyList<LidarCorrection> corrections) =>
        corrections.All(correction => correction.ChangesNothing) ? recording : new CorrectedRecording(recording, corrections);

    public IEnumerable<Sweep> ReadSweeps()
    {
        foreach (Sweep sweep in inner.ReadSweeps())
        {
            corrections[sweep.Lidar].Apply(sweep);
            yield return sweep;
        }
    }

    public ImuLog? ReadImu() => inner.ReadImu();
}
