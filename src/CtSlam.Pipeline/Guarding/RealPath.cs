namespace CtSlam.Pipeline.Guarding;

/// <summary>Paths with every link followed, so that two names of one file compare equal.</summary>
internal static class RealPath
{
    public static string Of(string path)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(full) is not { } parent)
            return full;
        FileInfo entry = new(Path.Combine(Of(parent), Path.GetFileName(full)));
        return entry.LinkTarget is null ? entry.FullName : Of(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }

    /// <summary>Whether a path is the other one or lies in it.</summary>
    public static bool IsWithin(string path, string other)
    {
        string relative = Path.GetRelativePath(Of(other), Of(path));
        return !Path.IsPathRooted(relative) && relative != ".."
            && !relative.StartsWith($"..{Path.DirectorySeparatorChar}", StringComparison.Ordinal);
    }

    /// <summary>A full path and each folder above it, going up.</summary>
    public static IEnumerable<string> AndAbove(string path)
    {
        for (string? next = path; next is not null; next = Path.GetDirectoryName(next))
            yield return next;
    }
}
