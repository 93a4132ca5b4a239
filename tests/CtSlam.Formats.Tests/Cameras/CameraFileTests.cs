using System.Numerics;
using CtSlam.Execution;
using CtSlam.Formats.Cameras;
using CtSlam.Geometry;
using CtSlam.Mapping.Colours;

namespace CtSlam.Formats.Tests.Cameras;

public sealed class CameraFileTests : IDisposable
{
    private const string Chain = """
        cam0:
          camera_model: pinhole
          intrinsics: [400, 410, 320, 240]
          distortion_model: radtan
          distortion_coeffs: [-0.28, 0.07, 0.002, -0.001]
          resolution: [640, 480]
          T_cam_imu:
          - [0, -1, 0, 0.1]
          - [0, 0, -1, 0]
          - [1, 0, 0, 0]
          - [0, 0, 0, 1]
          timeshift_cam_imu: -8e-3
          line_delay: 5.0e-05
        cam1:
          camera_model: pinhole
          intrinsics: [400, 410, 320, 240]
          distortion_model: equidistant
          distortion_coeffs: [-0.01, 0.05, -0.04, 0.01]
          resolution: [640, 480]
          T_cn_cnm1: [[1, 0, 0, -0.5], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
        """;

    private const string Ros = """
        image_width: 640
        image_height: 480
        camera_matrix: {rows: 3, cols: 3, data: [400, 0, 320, 0, 410, 240, 0, 0, 1]}
        distortion_model: rational_polynomial
        distortion_coefficients: {rows: 1, cols: 8, data: [-0.28, 0.07, 0.002, -0.001, 0.01, 0.1, 0.02, 0.003]}
        rectification_matrix: {rows: 3, cols: 3, data: [0, -1, 0, 1, 0, 0, 0, 0, 1]}
        projection_matrix: {rows: 3, cols: 4, data: [300, 0, 310, 0, 0, 300, 250, 0, 0, 0, 1, 0]}
        """;

    private static readonly CameraRequest Vga = new(640, 480, "images"), Mounted = Vga with { CameraFromLidar = Pose.Identity };
    private static readonly Vec3 Ray = new(1, -0.5, 2);
    private static readonly Vector2 Distorted = new(503.3422f, 146.2293f);
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void KalibrsCamerasAreMountedThroughTheImuAndTheChain()
    {
        var request = Vga with { Imu = (new(Rotation.Identity, new(0, 0, 1)), 0.25) };

        var (first, second) = (Read(Chain, request with { FolderName = "cam0" }), Read(Chain, request with { Name = "1" }));

        Shows(first, new(2, -0.9, -0.5), Distorted);
        Shows(second, new(2, -1.4, -0.5), new(502.3921f, 146.5240f));
        Assert.Equal(0.242, first.TimeOffsetSeconds, 1e-12);
        Assert.Equal(479 * 5e-5, first.ReadoutSeconds, 1e-12);
    }

    [Fact]
    public void RosCamerasAreReadRawRectifiedOrScaled()
    {
        Shows(Read(Ros, Mounted), Ray, new(497.4767f, 149.2354f));
        Shows(Read(Ros, Mounted with { Rectified = true }), Ray, new(310 + 300 * 0.25f, 250 + 300 * 0.5f));
        Shows(Read(Ros, Mounted with { Width = 320, Height = 240 }), new(0, 0, 1), new(159.75f, 119.75f));
    }

    [Theory]
    [InlineData(
        "height: 480\nwidth: 640\ndistortion_model: \"plumb_bob\"\nD: [-0.28, 0.07, 0.002, -0.001, 0]\n"
        + "K: [400, 0, 320, 0, 410, 240, 0, 0, 1]\n---\n")]
    [InlineData(
        "%YAML:1.0\n---\nimage_width: 640\nimage_height: 480\ncamera_matrix: !!opencv-matrix\n"
        + "  dt: d\n  data: [400., 0., 320., 0., 410., 240., 0., 0., 1.]\n"
        + "distortion_coefficients: !!opencv-matrix\n  data: [-0.28, 0.07, 0.002, -0.001, 0.]\n")]
    [InlineData(
        "```yaml\nheight:\u00A0480\nwidth: 640\ndistortion_model: ''\nD: [-0.28, 0.07, 0.002, -0.001, 0]\n"
        + "K: [400, 0, 320, 0, 410, 240, 0, 0, 1]\n```\n")]
    public void ATopicsEchoAndOpenCvsFileAreRead(string text) => Shows(Read(text, Mounted), Ray, Distorted);

    /// <summary>A ray 90 degrees off the axis, for which each model's formula is short.</summary>
    [Theory]
    [InlineData("omni", "2, ", "none", "", 0.5)]
    [InlineData("eucm", "0.5, 4, ", "none", "", 1)]
    [InlineData("ds", "-0.75, 0.625, ", "none", "", 2)]
    [InlineData("pinhole", "", "fov", "1", Math.PI / 2)]
    public void KalibrsWideModelsAreRead(string model, string extra, string distortion, string coefficients, double radius) =>
        Shows(
        Read($"cam0: {{camera_model: {model}, intrinsics: [{extra}100, 100, 320, 240], distortion_model: {distortion}, "
            + $"distortion_coeffs: [{coefficients}], resolution: [640, 480]}}", Mounted),
        new(3, 0, 0), new(320 + 100 * (float)radius, 240));

    [Fact]
    public void KittisRawSetIsRectifiedOrNotByTheImagesSize()
    {
        File.WriteAllText(
            folder["calib_velo_to_cam.txt"], "calib_time: 15-Mar-2012 11:37:16\nR: 0 -1 0 0 0 -1 1 0 0\nT: 0 0 -1\n");
        File.WriteAllText(folder["calib_cam_to_cam.txt"], """
            R_rect_00: 0 -1 0 1 0 0 0 0 1
            S_03: 640 480
            K_03: 400 0 320 0 410 240 0 0 1
            D_03: -0.28 0.07 0.002 -0.001 0
            R_03: 1 0 0 0 1 0 0 0 1
            T_03: -0.5 0 0
            S_rect_03: 600 200
            P_rect_03: 700 0 300 -350 0 700 100 2 0 0 1 0.5
            """);
        var point = new Vec3(3, -1.5, 0.5);

        Shows(CameraFile.Read(folder["calib_cam_to_cam.txt"], Vga with { FolderName = "image_03" }), point, Distorted);
        Shows(CameraFile.Read(folder.Path, new(600, 200, "image_03")), point,
            new Vector2(700 * 0.5f + 300 * 2 - 350, 700 * 1.5f + 100 * 2 + 2) / 2.5f);
    }

    [Theory]
    [InlineData("Tr: 0 -1 0 0 0 0 -1 0 1 0 0 -1")]
    [InlineData("R0_rect: 1 0 0 0 1 0 0 0 1\nTr_velo_to_cam: 0 -1 0 0 0 0 -1 0 1 0 0 -1")]
    public void KittisOtherSetsDefaultToTheLeftColourCamera(string extrinsics) =>
        Shows(Read($"P0: 1 0 0 0 0 1 0 0 0 0 1 0\nP2: 700 0 300 40 0 700 100 0 0 0 1 0\n{extrinsics}\n", Vga), new(3, -1, 0),
            new(670, 100));

    [Fact]
    public void ALensThatTurnsBackShowsNothingBeyond()
    {
        var camera = new Camera(640, 480, new(400), new(320, 240), new PinholeLens(K1: -0.3f), Pose.Identity);
        var exposure = new Exposure(camera, default, _ => Pose.Identity);

        Assert.InRange(camera.Project(new(1.8f, 0, 1)).X, 0, 640);
        Assert.False(exposure.TryProject(new(1.8f, 0, 1), out _));
        Assert.True(exposure.TryProject(new(0.9f, 0, 1), out _));
    }

    [Theory]
    [InlineData(Chain, "cam0, cam1")]
    [InlineData(Ros, "--camera-from-lidar")]
    [InlineData("cam0:\n  intrinsics: [1, 2\n  resolution: [3", "not valid YAML")]
    [InlineData("a: 1", "describes no camera")]
    [InlineData("", "describes no camera")]
    [InlineData("cam0:\n  T_cam_lidar: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]\n  intrinsics: [1, 2, 3]",
        "line 3: intrinsics has 3 numbers, not 4")]
    [InlineData("P2: 0 0 300 40 0 700 100 0 0 0 1 0\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 -1", "focal lengths")]
    public void WhatDescribesNoOneCameraIsRefused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text, Vga)).Message);

    [Fact]
    public void ImagesOfAnotherShapeAreRefused() =>
        Assert.Contains("640 x 480", Assert.Throws<InputException>(() => Read(Ros, Mounted with { Height = 360 })).Message);

    /// <summary>The pixels are from OpenCV's formulas, in double precision.</summary>
    [Fact]
    public void ThinPrismAndTiltTermsAreModelled()
    {
        Shows(Read(Ros.Replace("0.003]", "0.003, 0.01, -0.02, 0.015, 0.005]"), Mounted), Ray, new(497.9455f, 151.3574f));
        Shows(Read(Ros.Replace("0.003]", "0.003, 0.01, -0.02, 0.015, 0.005, 0.03, -0.05]"), Mounted), Ray,
            new(501.0254f, 150.1736f));
    }

    [Fact]
    public void CoefficientsMayBePaddedWithZerosButWithNothingElse()
    {
        const string Fisheye = "width: 640\nheight: 480\nk: [400,0,320,0,410,240,0,0,1]\ndistortion_model: equidistant\n";
        Assert.Equal(Read(Ros, Mounted), Read(Ros.Replace("0.003]", "0.003, 0, 0, 0, 0, 0, 0]"), Mounted));
        Assert.Equal(new FisheyeLens(0.01f, 0, 0, 0), Read(Fisheye + "d: [0.01, 0, 0, 0, 0]", Mounted).Lens);
        Assert.Contains(
            "only the first 4", Assert.Throws<InputException>(() => Read(Fisheye + "d: [0.01, 0, 0, 0, 0.1]", Mounted)).Message);
    }

    private static void Shows(Camera camera, Vec3 pointInLidar, Vector2 pixel) =>
        Assert.InRange(Vector2.Distance(pixel, camera.Project((camera.CameraFromBody * pointInLidar).ToSingle())), 0, 0.002);

    private Camera Read(string text, CameraRequest request)
    {
        File.WriteAllText(folder["camera.yaml"], text);
        return CameraFile.Read(folder["camera.yaml"], request);
    }
}
