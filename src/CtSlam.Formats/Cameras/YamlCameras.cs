using System.Numerics;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping.Colours;

namespace CtSlam.Formats.Cameras;

/// <summary>
/// Reads a camera of Kalibr's camchain, or ROS's camera_info as its calibrator saves it or as a topic's echo prints it.
/// </summary>
internal static class YamlCameras
{
    public static Camera Read(TextFile file, CameraRequest request)
    {
        YamlSection root = YamlSection.Read(file);
        List<YamlSection> chain = [.. root.Sections.Where(section => section.Has("intrinsics"))];
        int index = Choose(root, chain, request);
        YamlSection section = chain.Count == 0 ? root : chain[index];
        (Pose cameraFromLidar, double offsetSeconds) = Extrinsics(chain.Count == 0 ? [root] : chain[..(index + 1)], request)
            ?? throw NoExtrinsics(section);
        Camera camera = section.Has("intrinsics")
            ? OfKalibr(section, cameraFromLidar)
            : OfRos(section, cameraFromLidar, request.Rectified);
        return camera with
        {
            TimeOffsetSeconds = offsetSeconds,
            ReadoutSeconds = section.Numbers("readout_time", 1)?[0]
                ?? (section.Numbers("line_delay", 1)?[0] ?? 0) * (camera.Height - 1),
        };
    }

    private static int Choose(YamlSection root, List<YamlSection> chain, CameraRequest request)
    {
        int named = chain.FindIndex(section =>
            section.Name == (request.Name ?? request.FolderName) || section.Name == $"cam{request.Name}");
        return named >= 0 ? named
            : chain.Count == 0 || (chain.Count == 1 && request.Name is null) ? 0
            : throw new InputException(
                root.Path, null, $"its cameras are {string.Join(", ", chain.Select(section => section.Name))}",
                "Say which one took the images, with --camera-name.");
    }

    /// <summary>The last camera's extrinsics and clock: its own, or else through the camera before it in the chain.</summary>
    private static (Pose CameraFromLidar, double OffsetSeconds)? Extrinsics(List<YamlSection> chain, CameraRequest request)
    {
        YamlSection camera = chain[^1];
        double shift = camera.Numbers("timeshift_cam_lidar", 1)?[0]
            ?? (camera.Numbers("timeshift_cam_imu", 1)?[0] + (request.Imu?.TimeOffsetSeconds ?? 0)) ?? 0;
        if ((request.CameraFromLidar ?? camera.Transform("T_cam_lidar")) is Pose cameraFromLidar)
            return (cameraFromLidar, shift);
        if (camera.Transform("T_cam_imu") is Pose cameraFromImu && request.Imu is { } imu)
            return (cameraFromImu * imu.ImuFromLidar, shift);
        return chain.Count > 1 && camera.Transform("T_cn_cnm1") is Pose fromPrevious
            && Extrinsics(chain[..^1], request) is { } previous
            ? (fromPrevious * previous.CameraFromLidar, previous.OffsetSeconds)
            : null;
    }

    private static InputException NoExtrinsics(YamlSection camera)
    {
        if (!camera.Has("intrinsics") && !camera.Has("camera_matrix") && !camera.Has("K"))
            return camera.NoCamera();
        return camera.Has("T_cam_imu")
            ? new(camera.Path, null, "it mounts the camera on the IMU, and the run used none",
                "Give --imu-from-lidar or --camera-from-lidar.")
            : new(camera.Path, null, "it does not say how the camera is mounted",
                "Give --camera-from-lidar, or add a 4 x 4 matrix T_cam_lidar.");
    }

    private static Camera OfKalibr(YamlSection camera, Pose cameraFromLidar)
    {
        string model = camera.Text("camera_model") ?? "pinhole";
        int count = model switch
        {
            "pinhole" => 4,
            "omni" => 5,
            "ds" or "eucm" => 6,
            _ => throw camera.Error(
                "camera_model", $"the camera model {Words.Quote(model)} is unknown", "Use pinhole, omni, ds or eucm."),
        };
        float[] n = Singles(camera.Required("intrinsics", count));
        Lens lens = (model, Distortion(camera, "distortion_coeffs|distortion_coefficients")) switch
        {
            ("ds", _) => new SphereLens(n[0], n[1], 1),
            ("eucm", _) => new SphereLens(0, n[0], n[1]),
            ("omni", PinholeLens pinhole) => pinhole with { Xi = n[0] },
            ("omni", _) =>
                throw camera.Error("distortion_model", "an omni camera cannot have this distortion", "Use radtan or none."),
            (_, Lens distortion) => distortion,
        };
        double[] size = camera.Required("resolution", 2);
        return new((int)size[0], (int)size[1], new(n[^4], n[^3]), new(n[^2], n[^1]), lens, cameraFromLidar);
    }

    private static Camera OfRos(YamlSection camera, Pose cameraFromLidar, bool rectified)
    {
        (int width, int height) =
            ((int)camera.Required("image_width|width", 1)[0], (int)camera.Required("image_height|height", 1)[0]);
        (Vector2 focal, Vector2 centre) = rectified
            ? CameraFile.IntrinsicsOf(camera.Required("projection_matrix|P", 12), 4)
            : CameraFile.IntrinsicsOf(camera.Required("camera_matrix|K", 9), 3);
        if (!rectified)
            return new(width, height, focal, centre, Distortion(camera, "distortion_coefficients|D"), cameraFromLidar);
        double[] r = camera.Numbers("rectification_matrix|R", 9) ?? [1, 0, 0, 0, 1, 0, 0, 0, 1];
        Pose rectifiedFromCamera =
            ExtrinsicsFile.FromMatrix(camera.Path, "rectification_matrix", [.. r[..3], 0, .. r[3..6], 0, .. r[6..], 0]);
        return new(width, height, focal, centre, new PinholeLens(), rectifiedFromCamera * cameraFromLidar);
    }

    private static Lens Distortion(YamlSection camera, string keys)
    {
        string model = camera.Text("distortion_model") ?? "plumb_bob";
        switch (model)
        {
            case "none":
                return new PinholeLens();
            case "radtan" or "radial-tangential" or "plumb_bob" or "rational_polynomial" or "":
                float[] d = Coefficients(camera, keys, 14, camera.Numbers(keys, 4, 5, 8, 12, 14, 0) ?? []);
                PinholeLens lens = new(d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7]) { Prism = new(d.AsSpan(8)) };
                return d[12] == 0 && d[13] == 0 ? lens : new TiltedLens(lens, d[12], d[13]);
            case "equidistant" or "equi" or "fisheye":
                float[] k = Coefficients(camera, keys, 4, camera.Required(keys, 4, 5));
                return new FisheyeLens(k[0], k[1], k[2], k[3]);
            case "fov":
                return camera.Required(keys, 1)[0] is double w and not 0 ? new FieldOfViewLens((float)w) : new PinholeLens();
            default:
                throw camera.Error("distortion_model", $"the distortion model {Words.Quote(model)} is unknown",
                    "Use radtan, plumb_bob, rational_polynomial, equidistant, fov or none.");
        }
    }

    /// <summary>Drivers pad the list with zeros. Any other value is a term that the lens would lack.</summary>
    private static float[] Coefficients(YamlSection camera, string keys, int used, double[] given) =>
        given.Skip(used).All(value => value == 0)
            ? [.. Singles(given), .. new float[used]]
            : throw camera.Error(keys.Split('|').First(camera.Has),
                $"only the first {used} coefficients of its distortion are modelled",
                "Calibrate it without the further terms, or undistort the images.");

    private static float[] Singles(double[] values) => Array.ConvertAll(values, value => (float)value);
}
