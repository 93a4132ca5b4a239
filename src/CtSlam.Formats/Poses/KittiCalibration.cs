using CtSlam.Execution;
using CtSlam.Formats.Text;
using CtSlam.Geometry;

namespace CtSlam.Formats.Poses;

/// <summary>Reads KITTI's calibration files, whose lines are "name: numbers".</summary>
internal static class KittiCalibration
{
    /// <summary>The odometry set's Tr; null if calib.txt has none, as in the downloads of images alone.</summary>
    public static Pose? ReadCameraFromLidar(string path) =>
        Numbers(TextFile.Read(path), "Tr", 12) is double[] matrix ? ExtrinsicsFile.FromMatrix(path, "Tr", matrix) : null;

    /// <summary>The transform of a raw drive's calib_A_to_B.txt: B from A.</summary>
    public static Pose ReadRigid(string path)
    {
        TextFile file = TextFile.Read(path);
        if (Numbers(file, "R", 9) is not double[] r || Numbers(file, "T", 3) is not double[] t)
            throw new InputException(path, null, "it lacks the lines R: and T:", "Download the day's calibration again.");
        return ExtrinsicsFile.FromMatrix(path, "R", [.. r[..3], t[0], .. r[3..6], t[1], .. r[6..], t[2]]);
    }

    /// <summary>The first numbers on the line of that name; null if there is no such line.</summary>
    public static double[]? Numbers(TextFile file, string name, int count)
    {
        foreach ((int line, string text) in file.Lines())
        {
            if (text.Split(':', 2) is not [string key, string values] || key.Trim() != name)
                continue;
            TextRow row = new(file.Path, line, Dialect.Of(values, oneColumn: false).Split(values));
            return [.. Enumerable.Range(0, count).Select(row.Number)];
        }
        return null;
    }
}
