using System.Text;
using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;

namespace CtSlam.Formats.Folders;

/// <summary>How the files of a folder of scans are read.</summary>
/// <param name="Format">The label that users see.</param>
/// <param name="Decode">Reads one file.</param>
/// <param name="Timing">What that kind of file is known for.</param>
internal sealed record ScanKind(string Format, Func<string, RawSweep> Decode, TimingHints Timing)
{
    /// <summary>The extensions of scan files. Where a folder has as many of one as of another, the earlier wins.</summary>
    public static readonly string[] Extensions = [".ply", ".pcd", ".las", ".bin", ".laz"];

    /// <summary>Without point times, a scan's pose is written at its stamp.</summary>
    private static readonly TimingHints Plain = new() { Stamp = StampPlace.Middle };

    public static ScanKind Of(List<string> files, OpenRequest request) => Path.GetExtension(files[0]).ToLowerInvariant() switch
    {
        ".ply" => OfClouds("ply", PlyReader.Open, TimingOfPly(files[0]), request),
        ".pcd" => OfClouds("pcd", PcdReader.Open, Plain, request),
        ".las" => OfClouds("las", LasReader.Open, Plain, request),
        ".laz" => OfClouds("laz", LasReader.Open, Plain, request),
        _ => OfBins(request.Settings.BinLayout ?? RecogniseBins(files), files[0], request),
    };

    private static ScanKind OfBins(BinLayout layout, string firstFile, OpenRequest request) =>
        OfClouds($"{layout.ToString().ToLowerInvariant()}-bin", path => BinReader.Open(path, layout), layout switch
        {
            BinLayout.MulRan => new() { MotionCompensated = false },
            // These two datasets are published compensated. Others borrow their layouts, but not their names.
            BinLayout.Nclt when InputFiles.NameOf(InputFiles.Parent(firstFile)) == "velodyne_sync" =>
                Plain with { MotionCompensated = true },
            BinLayout.NuScenes when Path.GetFileName(firstFile).Contains("__LIDAR_TOP__") =>
                Plain with { MotionCompensated = true },
            _ => Plain,
        }, request);

    private static ScanKind OfClouds(string format, Func<string, CloudReader> open, TimingHints timing, OpenRequest request)
    {
        RawSweep Decode(string path)
        {
            using CloudReader cloud = open(path);
            return cloud.ReadSweep(request.Settings.KeepOtherFields);
        }
        return new(format, Decode, timing);
    }

    /// <summary>
    /// The scans that <c>deskew</c> writes keep their point times, and say in comments that they are not to be used again.
    /// </summary>
    private static TimingHints TimingOfPly(string file)
    {
        string[] header = Encoding.Latin1.GetString(File.Exists(file) ? InputFiles.Head(file, 512) : []).Split('\n');
        return !header.Contains("comment motion_compensated true") ? Plain : Plain with
        {
            MotionCompensated = true,
            CompensatedTo = header.Contains("comment reference start") ? StampPlace.Start
                : header.Contains("comment reference end") ? StampPlace.End : StampPlace.Middle,
        };
    }

    private static BinLayout RecogniseBins(List<string> files)
    {
        List<string> sample = [.. files.Where(file => new FileInfo(file) is { Exists: true, Length: > 0 }).Take(3)];
        List<BinLayout> votes = [.. sample.Select(BinReader.Recognise).OfType<BinLayout>()];
        if (votes.Count == 0 && sample.Count > 0)
        {
            throw new InputException(sample[0], null, "its bytes fit none of the layouts of KITTI, MulRan, NCLT and nuScenes",
                "If it has one of them, name it with --set read.bin_layout=kitti; otherwise convert the scans to PLY or PCD.");
        }
        return votes.DefaultIfEmpty(BinLayout.Kitti).CountBy(layout => layout).MaxBy(vote => vote.Value).Key;
    }
}
