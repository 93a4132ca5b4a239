using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Runs;

namespace CtSlam.Pipeline.Guarding;

/// <summary>
/// Stands before all that a command replaces or removes. It keeps off inputs and off whatever this program did not write.
/// Names are relative to the folder, with "/" between their parts.
/// </summary>
internal sealed class OutputGuard
{
    private const string LockName = ".lock", Remedy = "Move it, or choose another place with -o.";
    private readonly RunFolder folder;
    private readonly string realFolder;
    private readonly string[] planned;

    /// <param name="folder">Where the results go.</param>
    /// <param name="planned">The files that the command may write.</param>
    /// <param name="own">The files that an earlier call wrote there, which give way to those.</param>
    public OutputGuard(RunFolder folder, IEnumerable<string> planned, IEnumerable<string> own)
    {
        (this.folder, realFolder, this.planned) = (folder, RealPath.Of(folder.Path), [.. planned]);
        Own = [.. own.Distinct().Where(IsDirect)];
    }

    public IReadOnlyList<string> Own { get; }

    /// <summary>Makes the folder and holds it until disposed of. The system lets go for a process that is killed.</summary>
    public static IDisposable Claim(string folder)
    {
        AtomicFile.PrepareFolder(folder);
        FileInfo path = new(Path.Combine(folder, LockName));
        if (path is { LinkTarget: not null } or { Exists: true, Length: > 0 })
            throw new InputException(folder, null, $"it holds another program's {LockName}", Remedy);
        FileStream claim;
        try
        {
            claim = new(path.FullName, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException held)
        {
            throw new InputException(
                folder, null, "another ctslam is writing to it", "Wait for that one, or choose another folder.", held);
        }
        AtomicFile.RemoveLeftovers(folder);
        return claim;
    }

    public static InputException AmongInput(string output, string input) =>
        new(output, null, $"the results would be written among the input {input}", "Choose a place of their own with -o.");

    /// <summary>Refuses if an input, by any of its names, is a file that would be replaced or a folder that holds one.</summary>
    public void KeepOffInputs(IEnumerable<string> inputs)
    {
        // A folder further up may be an input: results can have a folder of their own within a recording's.
        HashSet<string> touched =
        [
            realFolder,
            .. planned.Concat(Own).SelectMany(name => RealPath.AndAbove(Place(name)).TakeWhile(path => path != realFolder)),
        ];
        if (inputs.Where(Path.Exists).FirstOrDefault(input => touched.Contains(RealPath.Of(input))) is { } hit)
            throw AmongInput(folder.Path, hit);
    }

    /// <summary>Refuses, even with <c>--force</c>, if something else stands where a file would be written.</summary>
    /// <param name="writer">What would have written it, such as "run".</param>
    public void KeepOffStrangers(string writer)
    {
        foreach (string name in planned.Except(Own))
        {
            if (!IsDirect(name))
                throw new InputException(folder.Path, null, $"its {name} would be written through a link", Remedy);
            if (folder.Has(name))
                throw new InputException(folder.Path, null, $"it already holds {name}, which no {writer} wrote", Remedy);
        }
    }

    /// <summary>Removes the earlier call's files, and the folders that this leaves empty.</summary>
    public void Clear(Func<string, bool>? keeps = null)
    {
        string[] doomed = [.. Own.Where(name => keeps?.Invoke(name) != true).Select(Place)];
        Array.ForEach(doomed, File.Delete);
        IEnumerable<string> folders =
            doomed.SelectMany(file => RealPath.AndAbove(file).Skip(1).TakeWhile(up => up != realFolder));
        foreach (string inner in folders.Distinct().OrderByDescending(path => path.Length))
        {
            if (!Directory.EnumerateFileSystemEntries(inner).Any())
                Directory.Delete(inner);
        }
    }

    private string Place(string name) => Path.Join(realFolder, name.Replace('/', Path.DirectorySeparatorChar));

    /// <summary>This program makes no links, and what lies behind one, or behind "..", is not in the folder.</summary>
    private bool IsDirect(string name) => RealPath.Of(Place(name)) == Place(name);
}
