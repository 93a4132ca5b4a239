using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Intensity;

/// <summary>
/// A grid of cells that lies on a surface: x runs along the weak direction, y across it and z out of the surface.
/// </summary>
internal readonly record struct TemplateGrid(Pose WorldFromTemplate, double CellAlongMetres, double CellAcrossMetres)
{
    public const int Columns = 16, Rows = 8, Cells = Columns * Rows;

    // Below this, the ranges' noise blurs the texture more than the cells do.
    private const double FinestCellMetres = 0.02;
    private const double CoarsestAlongMetres = 0.12, CoarsestAcrossMetres = 0.4, LeastIncidenceCosine = 0.2;

    public Vec3 Centre => WorldFromTemplate.Translation;

    public Vec3 Along => WorldFromTemplate.Rotation * Vec3.UnitX;

    public TemplateGrid Slid(double metres) =>
        this with { WorldFromTemplate = WorldFromTemplate with { Translation = Centre + metres * Along } };

    /// <summary>
    /// A grid with about one pixel a cell around a keypoint; null unless a flat surface runs along the weak direction there.
    /// </summary>
    public static TemplateGrid? Around(
        SweepImage image, Keypoint keypoint, Vec3 pointInLidar, in Pose worldFromLidar, Vec3 weakInWorld)
    {
        if (pointInLidar.Length * image.ColumnRadians > CoarsestAlongMetres)
            return null;
        if (NormalAt(image, keypoint, pointInLidar) is not Vec3 normal)
            return null;
        Vec3 along = worldFromLidar.Rotation.Inverse() * weakInWorld, ray = pointInLidar.Normalized();
        if (Math.Abs(normal.Dot(along)) > 0.3 || Math.Abs(normal.Dot(ray)) < LeastIncidenceCosine)
            return null;

        Vec3 across = normal.Cross(along).Normalized(), sideways = Vec3.UnitZ.Cross(ray);
        Vec3 columnStep = OnSurface(image.ColumnRadians * sideways);
        Vec3 rowStep = OnSurface(image.RowRadians(keypoint.Row) * ray.Cross(sideways.Normalized()));
        double cellAlong = Spacing(along), cellAcross = Spacing(across);
        if (!(cellAlong <= CoarsestAlongMetres && cellAcross <= CoarsestAcrossMetres))
            return null;
        Rotation lidarFromTemplate = Rotation.FromMatrix(new Mat3(along, across, along.Cross(across)).Transposed());
        return new TemplateGrid(worldFromLidar * new Pose(lidarFromTemplate, pointInLidar), cellAlong, cellAcross);

        Vec3 OnSurface(Vec3 turn) => pointInLidar.Length * (turn - normal.Dot(turn) / normal.Dot(ray) * ray);
        double Spacing(Vec3 axis) => Math.Max(FinestCellMetres, double.Hypot(columnStep.Dot(axis), rowStep.Dot(axis)));
    }

    private static Vec3? NormalAt(SweepImage image, Keypoint keypoint, Vec3 centre)
    {
        // Wide enough that the ranges' noise does not tilt the plane, however near it is.
        const double StepMetres = 0.06;
        int columnStep = Math.Clamp((int)(StepMetres / (centre.Length * image.ColumnRadians)), 1, image.Width / 16) + 1;
        int rowStep = (int)Math.Clamp(StepMetres / (centre.Length * image.RowRadians(keypoint.Row)), 1, 4);
        (int count, Vec3 sum, Sym3 squares) = (0, default, default);
        for (int i = 0; i < 25; i++)
        {
            int point = image.PointAt(keypoint.Column + (i % 5 - 2) * columnStep, keypoint.Row + (i / 5 - 2) * rowStep);
            if (point < 0)
                continue;
            Vec3 offset = new Vec3(image.Sweep.X[point], image.Sweep.Y[point], image.Sweep.Z[point]) - centre;
            (count, sum, squares) = (count + 1, sum + offset, squares + Sym3.Outer(offset));
        }
        if (count < 10)
            return null;
        PlaneFit plane = new(1.0 / count * (squares - 1.0 / count * Sym3.Outer(sum)));
        return Flatness.OfTexture.Accepts(plane) ? plane.Normal : null;
    }
}
