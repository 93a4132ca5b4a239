using CtSlam.Execution;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Kitti;

/// <summary>
/// Reads a raw drive's navigation unit: a file of 30 numbers for each sample, in the order of its dataformat.txt.
/// </summary>
internal sealed class Oxts(string folder, RunContext context)
{
    private const int Roll = 3, Pitch = 4, Yaw = 5, Acceleration = 11, AngularRate = 17, PositionAccuracy = 23;

    /// <summary>The body-frame rates and accelerations; nothing of the unit's own solution.</summary>
    public IEnumerable<ImuSample> ReadImu() => Read((time, row) => new ImuSample(time,
        row.Vector(AngularRate, AngularRate + 1, AngularRate + 2), row.Vector(Acceleration, Acceleration + 1, Acceleration + 2)));

    public IEnumerable<GnssFix> ReadFixes() =>
        Read((time, row) => new GnssFix(time, row.Number(0), row.Number(1), row.Number(2), row.Number(PositionAccuracy)));

    public IEnumerable<Solution> ReadSolutions() => Read((time, row) =>
    {
        (Vec3 place, Vec3 angles) = (row.Vector(0, 1, 2), row.Vector(Yaw, Pitch, Roll));
        return Math.Abs(place.X) < 90 && double.IsFinite(place.Length + angles.Length)
            ? new Solution(time, new(place.X, place.Y, place.Z), Rotation.FromYawPitchRoll(angles.X, angles.Y, angles.Z))
            : throw row.Error("its first six numbers are no possible position and orientation", "Correct that line.");
    });

    private List<T> Read<T>(Func<Timestamp, TextRow, T> parse)
    {
        List<string> files =
            [.. InputFiles.In(Path.Combine(folder, "data")).Where(file => InputFiles.HasExtension(file, ".txt"))];
        List<T> samples = [];
        Faults faults = new(folder, context);
        foreach ((string file, Timestamp time) in files.Zip(ScanStamps.FromList(Path.Combine(folder, "timestamps.txt"), files)))
        {
            try
            {
                (int line, string text) = TextFile.Read(file).Lines().FirstOrDefault((1, ""));
                samples.Add(parse(time, new(file, line, new Dialect(' ').Split(text))));
            }
            catch (InputException error)
            {
                faults.Add("samples were damaged and skipped", file, $"{error.Cause}; the sample is skipped");
            }
        }
        faults.SumUp();
        return samples;
    }

    /// <summary>Where the unit took itself to be. The local frame is east, north and up.</summary>
    public readonly record struct Solution(Timestamp Time, GeodeticPoint Place, Rotation LocalFromImu);
}
