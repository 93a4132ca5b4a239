using CtSlam.Geometry;
using static System.FormattableString;

namespace CtSlam.Initial;

/// <summary>How given poses relate to the first lidar.</summary>
/// <param name="PosedFromLidar">Its extrinsics on what the poses are of.</param>
/// <param name="OffsetSeconds">What to add to the poses' stamps to reach its clock.</param>
internal readonly record struct PoseFrame(Pose PosedFromLidar, double OffsetSeconds = 0)
{
    public override string ToString()
    {
        (Rotation q, Vec3 t) = PosedFromLidar;
        return Invariant($"the lidar at {t.X:F3} {t.Y:F3} {t.Z:F3} {q.X:F5} {q.Y:F5} {q.Z:F5} {q.W:F5} (x y z qx qy qz qw) ")
            + "in their frame" + (OffsetSeconds == 0 ? "" : Invariant($", and {OffsetSeconds:F3} s added to their stamps"));
    }
}
