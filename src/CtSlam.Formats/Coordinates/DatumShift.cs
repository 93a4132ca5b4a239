using CtSlam.Geometry;

namespace CtSlam.Formats.Coordinates;

/// <summary>A Helmert transformation of Earth-centred coordinates from a datum to WGS 84.</summary>
/// <param name="numbers">As in TOWGS84: three metres, three seconds of arc that turn the position, and parts per million.</param>
/// <param name="name">For messages.</param>
internal sealed class DatumShift(double[] numbers, string name)
{
    private readonly Vec3 metres = new(numbers[0], numbers[1], numbers[2]);
    private readonly Vec3 radians = double.DegreesToRadians(1.0 / 3600) * new Vec3(numbers[3], numbers[4], numbers[5]);
    private readonly double scale = 1 + 1e-6 * numbers[6];

    public string Name => name;

    public bool IsNone => numbers.All(number => number == 0);

    public Vec3 FromWgs84(Vec3 inEarth)
    {
        Vec3 unshifted = (inEarth - metres) / scale;
        return unshifted - radians.Cross(unshifted);
    }
}
