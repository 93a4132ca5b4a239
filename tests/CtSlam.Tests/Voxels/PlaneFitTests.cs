using CtSlam.Geometry;
using CtSlam.Tests.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Tests.Voxels;

public class PlaneFitTests
{
    [Fact]
    public void AFlatCloudGivesItsNormalAndItsThreeVariances() => Any.Pose.Check(
        pose =>
        {
            var plane = new PlaneFit(new Sym3(0.09, 0, 0, 0.04, 0, 4e-4).Rotated(pose.Rotation.ToMatrix()));
            Assert.InRange(plane.Normal.Cross(pose.Rotation * Vec3.UnitZ).Length, 0, 1e-5);
            Near.Equal(new Vec3(4e-4, 0.04, 0.09), new Vec3(plane.Thickness, plane.Width, plane.Length), 1e-9);
            Assert.Equal(1 / 0.04, plane.InverseSpread.Along(pose.Rotation * Vec3.UnitY), 1e-6);
        },
        cases: 50);

    [Theory]
    [InlineData(0.3, 0.2, 0.02, true, true)]
    [InlineData(0.3, 0.02, 0.015, true, false)]
    [InlineData(0.3, 0.25, 0.2, false, false)]
    public void AWallIsAPlaneALineIsOnlyThinAndABushIsNeither(double x, double y, double z, bool thin, bool flat)
    {
        var plane = new PlaneFit(new Sym3(x * x, 0, 0, y * y, 0, z * z).Rotated(Rotation.Exp(new(0.4, 1, -2)).ToMatrix()));
        Assert.Equal(thin, Flatness.OfSurfel.Accepts(plane));
        Assert.All(
            [Flatness.OfMapVoxel(1), Flatness.OfOrientedSurfel, Flatness.OfSharedPlane, Flatness.OfTexture],
            flatness => Assert.Equal(flat, flatness.Accepts(plane)));
    }
}
