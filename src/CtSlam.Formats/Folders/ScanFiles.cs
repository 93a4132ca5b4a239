using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Folders;

/// <summary>A recording kept as one file for each sweep of one lidar.</summary>
/// <param name="name">What the user called it.</param>
/// <param name="files">In order.</param>
/// <param name="stamps">One for each file, or null.</param>
/// <param name="kind">How to read the files.</param>
internal sealed class ScanFiles(string name, IReadOnlyList<string> files, Timestamp[]? stamps, ScanKind kind) : RecordingSource
{
    private readonly long[]? slots = stamps is null ? FileNumbers.Slots(files) : null;

    public override string Name => name;

    public override string Format => kind.Format;

    public override IReadOnlyList<Lidar> Lidars => [new(LidarName, Pose.Identity, files.Count)];

    public override bool IsIndexed => true;

    public override TimingHints Timing { get; } = kind.Timing with
    {
        PeriodSeconds = stamps is null ? null : Median.Lower(stamps.Zip(stamps.Skip(1), (a, b) => b - a).Where(step => step > 0)),
    };

    public override IReadOnlyList<ImuSource> Imus => OwnImus;

    public override IReadOnlyList<GnssSource> Gnss => OwnGnss;

    public override Pose? CameraFromLidar => OwnCameraFromLidar;

    public IReadOnlyList<ImuSource> OwnImus { get; init; } = [];

    public IReadOnlyList<GnssSource> OwnGnss { get; init; } = [];

    public Pose? OwnCameraFromLidar { get; init; }

    /// <summary>Where to look for imu_from_lidar.txt.</summary>
    public IReadOnlyList<string> Beside { get; init; } = [];

    /// <summary>How long each file's turn took, where the dataset says.</summary>
    public double[]? TurnSeconds { get; init; }

    /// <summary>The scans' folder, or the one above if that is only called "data".</summary>
    private string LidarName => InputFiles.Parent(files[0]) is string folder && InputFiles.NameOf(folder) != "data"
        ? InputFiles.NameOf(folder)
        : InputFiles.NameOf(InputFiles.Parent(InputFiles.Parent(files[0])));

    /// <summary>
    /// The imu.csv in the first of these folders that has one, or else the table of a dataset that is known by name.
    /// </summary>
    public static IEnumerable<ImuSource> ImuTableIn(IEnumerable<string> folders, RunContext context) =>
        ImuTable.UsualNames.Select(name => InputFiles.Find(name, folders)).OfType<string>().Take(1)
            .Select(path => new ImuSource(path, () => ImuTable.Read(path, context)));

    public override IReadOnlyList<Timestamp>? StampsOf(int lidar) => stamps;

    public override Pose? ReadImuFromBody() =>
        InputFiles.Find("imu_from_lidar.txt", Beside) is string path ? ExtrinsicsFile.Read(path) : null;

    public override IEnumerable<Scan> ReadScans() => files.Select((file, i) =>
        new Scan(0, file, stamps?[i], () => kind.Decode(file)) { TurnSeconds = TurnSeconds?[i], Slot = slots?[i] });
}
