using System.Numerics;
using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping.Colours;

namespace CtSlam.Formats.Cameras;

/// <summary>The cameras of KITTI's raw set (calib_cam_to_cam.txt), and of its odometry and object sets (calib.txt).</summary>
internal sealed class KittiCameras(TextFile file, CameraRequest request)
{
    public const string RawName = "calib_cam_to_cam.txt";
    private const string ExtrinsicsName = "calib_velo_to_cam.txt";
    private const char LeftColourCamera = '2';

    /// <summary>Null if the file is none of KITTI's.</summary>
    public static Camera? TryRead(TextFile file, CameraRequest request)
    {
        bool Has(string prefix) => file.Lines().Any(line => line.Text.TrimStart().StartsWith(prefix, StringComparison.Ordinal));
        if (Has("P_rect_0") || Has("K_0"))
            return new KittiCameras(file, request).OfRawSet();
        if (Enumerable.Range(0, 4).Any(camera => Has($"P{camera}:")))
            return new KittiCameras(file, request).OfOdometrySet();
        string beside = Path.Combine(InputFiles.Parent(file.Path), RawName);
        return Path.GetFileName(file.Path) == ExtrinsicsName ? new KittiCameras(TextFile.Read(beside), request).OfRawSet() : null;
    }

    /// <summary>The last digit of a name such as image_02.</summary>
    private char ChooseNumber() => (request.Name, request.FolderName) switch
    {
        ([.., char last and >= '0' and <= '3'], _) => last,
        (string name, _) =>
            throw new InputException(file.Path, null, $"it has no camera {Words.Quote(name)}", "Name one of 0, 1, 2 and 3."),
        (_, [.., char last and >= '0' and <= '3'] and string folder) when folder.StartsWith("image_", StringComparison.Ordinal) =>
            last,
        _ => LeftColourCamera,
    };

    private Camera OfRawSet()
    {
        char number = ChooseNumber();
        Pose FirstFromLidar() => KittiCalibration.ReadRigid(Path.Combine(InputFiles.Parent(file.Path), ExtrinsicsName));
        if (KittiCalibration.Numbers(file, $"S_0{number}", 2) is not [double width, double height]
            || (width, height) != (request.Width, request.Height))
        {
            Camera rectified = Rectified($"P_rect_0{number}", () => Turn("R_rect_00") * FirstFromLidar());
            return KittiCalibration.Numbers(file, $"S_rect_0{number}", 2) is double[] size
                ? rectified with { Width = (int)size[0], Height = (int)size[1] }
                : rectified;
        }
        float[] d = Array.ConvertAll(Required($"D_0{number}", 5), value => (float)value);
        (Vector2 focal, Vector2 centre) = CameraFile.IntrinsicsOf(Required($"K_0{number}", 9), 3);
        Pose cameraFromFirst = Turn($"R_0{number}") with { Translation = Vec3.From(Required($"T_0{number}", 3)) };
        return new(request.Width, request.Height, focal, centre, new PinholeLens(d[0], d[1], d[2], d[3], d[4]),
            request.CameraFromLidar ?? cameraFromFirst * FirstFromLidar());
    }

    private Camera OfOdometrySet()
    {
        Pose RectifiedFromLidar() => KittiCalibration.Numbers(file, "Tr_velo_to_cam", 12) is double[] matrix
            ? Turn("R0_rect") * ExtrinsicsFile.FromMatrix(file.Path, "Tr_velo_to_cam", matrix)
            : ExtrinsicsFile.FromMatrix(file.Path, "Tr", Required("Tr", 12));
        return Rectified($"P{ChooseNumber()}", RectifiedFromLidar);
    }

    /// <summary>A projection matrix is K [I | t], from the first camera's rectified frame.</summary>
    private Camera Rectified(string key, Func<Pose> rectifiedFromLidar)
    {
        double[] p = Required(key, 12);
        (Vector2 focal, Vector2 centre) = CameraFile.IntrinsicsOf(p, 4);
        Vec3 shift = new((p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]);
        return new(request.Width, request.Height, focal, centre, new PinholeLens(),
            request.CameraFromLidar ?? new Pose(Rotation.Identity, shift) * rectifiedFromLidar());
    }

    private Pose Turn(string key)
    {
        double[] r = Required(key, 9);
        return ExtrinsicsFile.FromMatrix(file.Path, key, [.. r[..3], 0, .. r[3..6], 0, .. r[6..], 0]);
    }

    private double[] Required(string key, int count) => KittiCalibration.Numbers(file, key, count)
        ?? throw new InputException(
            file.Path, null, $"it lacks the line {key}:", "Give KITTI's whole calibration, or another --camera-name.");
}
