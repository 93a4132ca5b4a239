using CtSlam.Geometry;

namespace CtSlam.Simulation.Sensors;

/// <summary>One lidar's draw of <see cref="BeamErrors"/>, which holds for all its sweeps.</summary>
internal sealed class Miscalibration
{
    private readonly (double ElevationRadians, double AzimuthOffsetRadians, double RangeOffsetMetres)[] beams;
    private readonly double[] phases;
    private readonly double wobbleRadians;

    public Miscalibration(LidarModel lidar, BeamErrors errors, Noise noise)
    {
        wobbleRadians = double.DegreesToRadians(errors.WobbleDegrees);
        phases = [.. Enumerable.Range(0, 4).Select(_ => noise.Between(0, Math.Tau))];
        beams =
        [
            .. Enumerable.Range(0, lidar.Beams).Select(beam => (
                lidar.ElevationRadians(beam) + double.DegreesToRadians(errors.ElevationDegrees) * noise.Normal(),
                double.DegreesToRadians(errors.AzimuthDegrees) * noise.Normal(),
                errors.RangeMetres * noise.Normal())),
        ];
    }

    /// <summary>Where the lidar takes a column to point.</summary>
    public Steering Report(Steering truth)
    {
        double Wobble(double once, double twice) =>
            wobbleRadians * (Math.Sin(truth.AzimuthRadians + once) + Math.Sin(2 * truth.AzimuthRadians + twice));
        return new(truth.AzimuthRadians + Wobble(phases[0], phases[1]), truth.TiltRadians + Wobble(phases[2], phases[3]));
    }

    /// <summary>Where it takes one of that column's returns to lie, in its own frame.</summary>
    public Vec3 Report(Steering reported, int beam, double rangeMetres)
    {
        (double sinUp, double cosUp) = Math.SinCos(reported.TiltRadians + beams[beam].ElevationRadians);
        (double sin, double cos) = Math.SinCos(reported.AzimuthRadians + beams[beam].AzimuthOffsetRadians);
        return (rangeMetres + beams[beam].RangeOffsetMetres) * new Vec3(cosUp * cos, cosUp * sin, sinUp);
    }
}
