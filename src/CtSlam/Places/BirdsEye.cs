using System.Numerics;
using CtSlam.Geometry;
using FftFlat;

namespace CtSlam.Places;

/// <summary>
/// Square images of a submap cloud from above, and their Fourier transforms. Rows run along y and columns along x.
/// </summary>
internal static class BirdsEye
{
    public const int Side = 128;
    public const double PixelMetres = 1;

    /// <summary>More voxels than this in a column count no more, since lidars differ in how far up they see.</summary>
    private const double FullColumn = 2;

    private const double TaperFromPixels = 32;

    private static readonly double[] Taper = [.. Enumerable.Range(0, Side * Side).Select(TaperAt)];

    /// <summary>The transform of the image of some points, turned about z.</summary>
    public static Complex[] Spectrum(ReadOnlySpan<Vec3> points, double yawRadians)
    {
        Complex[] image = new Complex[Side * Side];
        (double sin, double cos) = Math.SinCos(yawRadians);
        foreach (Vec3 point in points)
        {
            double x = cos * point.X - sin * point.Y, y = sin * point.X + cos * point.Y;
            Splat(image, x / PixelMetres + Side / 2, y / PixelMetres + Side / 2);
        }
        for (int i = 0; i < image.Length; i++)
            image[i] = Taper[i] * Math.Min(FullColumn, image[i].Real);
        Transform(image, inverse: false);
        return image;
    }

    public static void Transform(Complex[] image, bool inverse)
    {
        FastFourierTransform fft = new(Side);
        for (int pass = 0; pass < 2; pass++)
        {
            for (int row = 0; row < Side; row++)
            {
                if (inverse)
                    fft.Inverse(image.AsSpan(row * Side, Side));
                else
                    fft.Forward(image.AsSpan(row * Side, Side));
            }
            Transpose(image);
        }
    }

    /// <summary>The place of a pixel or a frequency, which wrap around.</summary>
    public static int IndexOf(int column, int row) => (row & (Side - 1)) * Side + (column & (Side - 1));

    /// <summary>The shift or frequency, of either sign, that an index stands for.</summary>
    public static (int Column, int Row) Signed(int index) =>
        ((index + Side / 2) % Side - Side / 2, (index / Side + Side / 2) % Side - Side / 2);

    private static void Splat(Complex[] image, double x, double y)
    {
        if (x is not (>= 0 and < Side - 1) || y is not (>= 0 and < Side - 1))
            return;
        int index = (int)y * Side + (int)x;
        double right = x - (int)x, up = y - (int)y;
        image[index] += (1 - right) * (1 - up);
        image[index + 1] += right * (1 - up);
        image[index + Side] += (1 - right) * up;
        image[index + Side + 1] += right * up;
    }

    /// <summary>A round window, so that the image's edge shows in no direction of the spectrum.</summary>
    private static double TaperAt(int index)
    {
        double radius = double.Hypot(index % Side - Side / 2, index / Side - Side / 2);
        return 0.5 + 0.5 * Math.Cos(Math.PI * Math.Clamp((radius - TaperFromPixels) / (Side / 2 - TaperFromPixels), 0, 1));
    }

    private static void Transpose(Complex[] image)
    {
        for (int row = 0; row < Side; row++)
        {
            for (int column = 0; column < row; column++)
                (image[row * Side + column], image[column * Side + row]) =
                    (image[column * Side + row], image[row * Side + column]);
        }
    }
}
