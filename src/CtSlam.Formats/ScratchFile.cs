namespace CtSlam.Formats;

internal static class ScratchFile
{
    /// <summary>
    /// Working space beside the results, since the system's temporary folder may be small or in memory. The file is deleted
    /// as soon as it is open, so that not even a kill leaves it behind.
    /// </summary>
    public static FileStream In(string folder)
    {
        AtomicFile.PrepareFolder(folder);
        string path = Path.Combine(folder, $".{Path.GetRandomFileName()}.scratch");
        FileStream stream = new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        File.Delete(path);
        return stream;
    }
}
