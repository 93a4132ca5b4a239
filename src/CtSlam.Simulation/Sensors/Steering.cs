using CtSlam.Geometry;

namespace CtSlam.Simulation.Sensors;

/// <summary>Where a column of beams points in the lidar's frame.</summary>
/// <param name="AzimuthRadians">Anticlockwise from x.</param>
/// <param name="TiltRadians">Adds to the elevation of each beam.</param>
internal readonly record struct Steering(double AzimuthRadians, double TiltRadians)
{
    /// <summary>Two equal prisms that turn against each other, at rates in the golden ratio.</summary>
    public static Steering Rosette(double seconds)
    {
        const double FirstHertz = 73.31, SecondHertz = -45.308, PrismRadians = 17 * Math.PI / 180;
        (double sinFirst, double cosFirst) = Math.SinCos(Math.Tau * FirstHertz * seconds);
        (double sinSecond, double cosSecond) = Math.SinCos(Math.Tau * SecondHertz * seconds);
        return new(PrismRadians * (cosFirst + cosSecond), PrismRadians * (sinFirst + sinSecond));
    }

    public static Steering Dome(double seconds)
    {
        const double TurnHertz = 163.71, NodHertz = 11.33, MiddleDegrees = 22.5, NodDegrees = 28.5;
        double tiltDegrees = MiddleDegrees - NodDegrees * Math.Cos(Math.Tau * NodHertz * seconds);
        return new(Math.IEEERemainder(-Math.Tau * TurnHertz * seconds, Math.Tau), double.DegreesToRadians(tiltDegrees));
    }

    /// <summary>The column's frame has x along a beam of no elevation, and its beams spread towards z.</summary>
    public Rotation LidarFromColumn()
    {
        Rotation turn = Rotation.Exp(new(0, 0, AzimuthRadians));
        return TiltRadians == 0 ? turn : turn * Rotation.Exp(new(0, -TiltRadians, 0));
    }
}
