using CtSlam.Execution;
using CtSlam.Odometry;
using CtSlam.Places;

namespace CtSlam.Formats.Submaps;

/// <summary>
/// Fills a run's submaps folder while the odometry runs. Nothing appears under its own name before it is whole.
/// </summary>
internal sealed class SubmapWriter : IDisposable
{
    private readonly SubmapFolder folder;
    private readonly string partialPath;
    private readonly FileStream stream;
    private readonly List<CloudExtent> extents = [];
    private KeyframeBuilder builder;

    public SubmapWriter(SubmapFolder folder)
    {
        string directory = Path.GetDirectoryName(folder.SurfelPath)!;
        AtomicFile.PrepareFolder(directory);
        (this.folder, partialPath, builder) = (folder, Path.Combine(directory, ".surfels.partial"), new(Keep));
        stream = new(partialPath, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
    }

    public void Add(MarginalisedSweep sweep) => builder.Add(sweep);

    /// <summary>Forgets the sweeps so far.</summary>
    public void StartOver()
    {
        builder = new(Keep);
        extents.Clear();
        stream.SetLength(0);
    }

    public void Finish(OdometryResult odometry, RunContext context)
    {
        IReadOnlyList<Keyframe> keyframes = builder.Finish();
        stream.Dispose();
        File.Move(partialPath, folder.SurfelPath, overwrite: true);
        SubmapSetFile.Write(folder.SubmapSetPath, SubmapSet.Of(keyframes, odometry, context), extents);
    }

    public void Dispose()
    {
        stream.Dispose();
        File.Delete(partialPath);
    }

    private Func<SurfelCloud> Keep(SurfelCloud cloud)
    {
        try
        {
            CloudExtent extent = SurfelFile.Append(stream, cloud);
            extents.Add(extent);
            return () => SurfelFile.Read(folder.SurfelPath, extent);
        }
        catch (IOException failure)
        {
            throw new InputException(
                folder.SurfelPath, null, $"cannot be written ({failure.Message.TrimEnd('.')})",
                "Free some space, or choose another place.", failure);
        }
    }
}
