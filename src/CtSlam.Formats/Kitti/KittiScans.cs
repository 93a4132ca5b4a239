using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Sensors;

namespace CtSlam.Formats.Kitti;

/// <summary>What holds for the scans of KITTI's own HDL-64E, and for no others.</summary>
internal static class KittiScans
{
    /// <summary>The error of that unit's calibration, found by Deschaud (IMLS-SLAM, 2018); the figure is CT-ICP's.</summary>
    private const double ElevationDegrees = 0.205;

    /// <summary>Whether any of the first few scans is of KITTI's own unit.</summary>
    public static bool AreKittis(IEnumerable<string> files) => files.Take(10).Any(file =>
    {
        using RawSweep? raw = new Scan(0, file, null, () => Read(file)).TryDecode();
        return raw is { IsUsable: true } && KittiUnit.Took(raw.Points);
    });

    public static ScanKind Kind(string format, string name, bool isKitti, bool compensated, OpenRequest request)
    {
        request.Context.Note(isKitti
            ? $"{name}: recognised as KITTI, so elevation angles are raised by {Words.Number(ElevationDegrees)} degrees."
            : $"{name}: laid out as KITTI, but the scans are another lidar's, so KITTI's correction of elevations is not made.");
        RawSweep Decode(string path)
        {
            RawSweep raw = Read(path);
            if (isKitti)
                RaiseElevations(raw.Points);
            return raw;
        }
        return new(format, Decode,
            new() { Stamp = StampPlace.Middle, Spin = Spin.ClockwiseFromRear, MotionCompensated = compensated });
    }

    private static RawSweep Read(string path)
    {
        using CloudReader cloud = InputFiles.HasExtension(path, ".txt")
            ? BinReader.OpenText(path)
            : BinReader.Open(path, BinLayout.Kitti);
        return cloud.ReadSweep(keepOtherFields: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RaiseElevations(Sweep sweep)
    {
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        (float sin, float cos) = MathF.SinCos((float)double.DegreesToRadians(ElevationDegrees));
        int i = 0;
        for (; i + Vector<float>.Count <= x.Length; i += Vector<float>.Count)
        {
            Vector<float> vx = new(x[i..]), vy = new(y[i..]), vz = new(z[i..]);
            Raise(ref vx, ref vy, ref vz, sin, cos);
            vx.CopyTo(x[i..]);
            vy.CopyTo(y[i..]);
            vz.CopyTo(z[i..]);
        }
        for (; i < x.Length; i++)
        {
            Vector<float> vx = new(x[i]), vy = new(y[i]), vz = new(z[i]);
            Raise(ref vx, ref vy, ref vz, sin, cos);
            (x[i], y[i], z[i]) = (vx[0], vy[0], vz[0]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Raise(ref Vector<float> x, ref Vector<float> y, ref Vector<float> z, float sin, float cos)
    {
        Vector<float> level = Vector.SquareRoot(x * x + y * y + new Vector<float>(1e-12f));
        Vector<float> scale = new Vector<float>(cos) - z * sin / level;
        x *= scale;
        y *= scale;
        z = z * cos + level * sin;
    }
}
