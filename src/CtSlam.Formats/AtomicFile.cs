using System.Text;
using CtSlam.Execution;

namespace CtSlam.Formats;

/// <summary>Writes files that appear whole or not at all: under a hidden name first, then renamed.</summary>
internal static class AtomicFile
{
    private const string PartialSuffix = ".partial";
    private const int BufferBytes = 1 << 16;

    /// <summary>
    /// Makes the file's folder if need be. The stream can seek. If <paramref name="write"/> throws, nothing changes.
    /// </summary>
    public static void Write(string path, Action<Stream> write)
    {
        string target = Path.GetFullPath(path), folder = Path.GetDirectoryName(target) ?? target;
        // Renaming onto /dev/null would replace the device.
        if (folder is "/dev" or "/dev/fd" || Directory.Exists(target))
            throw new InputException(path, null, "is a folder or a device", "Give the name of a file to write.");
        string partial = Path.Combine(folder, $".{Path.GetRandomFileName()}{PartialSuffix}");
        try
        {
            Directory.CreateDirectory(folder);
            using (FileStream stream = new(partial, FileMode.CreateNew, FileAccess.Write, FileShare.None, BufferBytes))
                write(stream);
            File.Move(partial, target, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(path, failure, partial);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    /// <summary>UTF-8 with no byte order mark and "\n" line ends, on every system.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using StreamWriter writer = new(stream, new UTF8Encoding(false), BufferBytes, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    public static void WriteText(string path, string text) => WriteText(path, writer => writer.Write(text));

    /// <summary>Makes a folder and tries it, so that one that cannot be written is refused before any work.</summary>
    public static void PrepareFolder(string folder)
    {
        if (File.Exists(folder))
            throw new InputException(folder, null, "is a file, where a folder is needed", "Choose another output folder.");
        string probe = Path.Combine(Path.GetFullPath(folder), $".{Path.GetRandomFileName()}{PartialSuffix}");
        try
        {
            Directory.CreateDirectory(folder);
            File.Create(probe, 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw CannotWrite(folder, failure, probe);
        }
    }

    /// <summary>Removes what a killed process left half written. Nothing else may be writing to the folder.</summary>
    public static void RemoveLeftovers(string folder)
    {
        foreach (string partial in Directory.Exists(folder) ? Directory.GetFiles(folder, $".????????.???{PartialSuffix}") : [])
            File.Delete(partial);
    }

    private static InputException CannotWrite(string path, Exception failure, string hiddenPath) => new(
        path, null, $"cannot be written ({failure.Message.Replace(hiddenPath, path, StringComparison.Ordinal).TrimEnd('.')})",
        "Check its permissions and the free space, or choose another place.", failure);
}
