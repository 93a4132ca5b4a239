using System.Numerics;
using CtSlam.Sensors;

namespace CtSlam.Adjustment;

/// <summary>A sample's distance from its plane with its derivatives, all divided by its standard deviation.</summary>
internal struct Row
{
    /// <summary>By the azimuth's waves.</summary>
    public Vector4 ByWaves;

    /// <summary>By the slice's pose, by its beam's triple, and by the plane's offset and two tilts.</summary>
    public Vector3 ByTurn, ByShift, ByBeam, ByPlane;

    public float ByTwist, Residual;
    public int Slice;

    /// <summary>Among all lidars' beams; for none, their number.</summary>
    public short Beam;

    public short Lidar;

    /// <summary>Writes the derivatives by <see cref="LidarCorrection.Common"/>.</summary>
    public readonly void ByCommon(Span<double> six) =>
        (six[5], six[4], six[3], six[2], six[1], six[0]) = (ByWaves.W, ByWaves.Z, ByWaves.Y, ByWaves.X, ByTwist, ByBeam.X);
}
