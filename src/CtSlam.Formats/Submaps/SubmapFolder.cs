using CtSlam.Execution;
using CtSlam.Places;

namespace CtSlam.Formats.Submaps;

/// <summary>A run's <c>submaps</c> folder: all that loops, refinement, merging and localising need of its recording.</summary>
internal sealed class SubmapFolder(string runFolder)
{
    public const string Name = "submaps";

    public string SubmapSetPath { get; } = Path.Combine(runFolder, Name, "survey.bin");

    public string SurfelPath { get; } = Path.Combine(runFolder, Name, "surfels.bin");

    public static InputException Damaged(string path, string? place) =>
        new(path, place, "it is damaged or cut short", "Restore it, or make the run again with --force.");

    /// <summary>Reads the index. The clouds stay on disk until they are asked for.</summary>
    public SubmapSet Read() => SubmapSetFile.Read(Existing(SubmapSetPath), Existing(SurfelPath));

    /// <summary>Tells these submaps from any others, at the cost of reading a few bytes.</summary>
    public ulong ReadChecksum() => SubmapSetFile.ReadChecksum(Existing(SubmapSetPath));

    public void CopyTo(SubmapFolder other)
    {
        Copy(SurfelPath, other.SurfelPath);
        Copy(SubmapSetPath, other.SubmapSetPath);
    }

    private static void Copy(string from, string to)
    {
        using FileStream source = File.OpenRead(from);
        AtomicFile.Write(to, source.CopyTo);
    }

    private string Existing(string path) => File.Exists(path) ? path : throw new InputException(
        runFolder, null, $"it has no {Name}/{Path.GetFileName(path)}", "Run its recording again, without --odometry-only.");
}
