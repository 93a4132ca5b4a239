using CtSlam.Execution;

namespace CtSlam.Formats.Reading;

/// <summary>Says why no format took the input.</summary>
internal static class UnknownInput
{
    private const string Known = "CtSlam reads ROS bags (.bag, .db3, .mcap), packet captures (.pcap, .pcapng), KITTI drives, "
        + "and folders of .ply, .pcd, .las, .laz, .bin or range-image .png scans.";

    public static InputException Explain(IReadOnlyList<string> paths)
    {
        string path = paths[0];
        if (Directory.Exists(path))
            return new(path, null, "the folder holds no recording", Known);
        if (new FileInfo(path).Length == 0)
            return new(path, null, "the file is empty", "Copy or record it again.");
        return Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".zip" or ".gz" or ".tgz" or ".tar" or ".7z" or ".xz" or ".bz2" =>
                new(path, null, "this is an archive", "Unpack it and give what it holds."),
            _ => new(path, null, "this is not a recording of a known format", Known),
        };
    }
}
