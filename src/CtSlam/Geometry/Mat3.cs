using System.Runtime.CompilerServices;

namespace CtSlam.Geometry;

/// <summary>A 3 x 3 matrix, by rows.</summary>
internal readonly record struct Mat3(Vec3 Row0, Vec3 Row1, Vec3 Row2)
{
    public static Mat3 Identity => Diagonal(1);

    public double Trace => Row0.X + Row1.Y + Row2.Z;

    public double Determinant => Row0.Dot(Row1.Cross(Row2));

    public Vec3 this[int row] => row == 0 ? Row0 : row == 1 ? Row1 : Row2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator +(in Mat3 a, in Mat3 b) => new(a.Row0 + b.Row0, a.Row1 + b.Row1, a.Row2 + b.Row2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator -(in Mat3 a, in Mat3 b) => new(a.Row0 - b.Row0, a.Row1 - b.Row1, a.Row2 - b.Row2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator -(in Mat3 a) => new(-a.Row0, -a.Row1, -a.Row2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 operator *(double scale, in Mat3 a) => new(scale * a.Row0, scale * a.Row1, scale * a.Row2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 operator *(in Mat3 a, Vec3 v) => new(a.Row0.Dot(v), a.Row1.Dot(v), a.Row2.Dot(v));

    public static Mat3 operator *(in Mat3 a, in Mat3 b) =>
        new(b.TransposeTimes(a.Row0), b.TransposeTimes(a.Row1), b.TransposeTimes(a.Row2));

    public static Mat3 Diagonal(double value) => new(new(value, 0, 0), new(0, value, 0), new(0, 0, value));

    public static Mat3 Diagonal(Vec3 values) => new(new(values.X, 0, 0), new(0, values.Y, 0), new(0, 0, values.Z));

    /// <summary>The matrix that takes w to v x w.</summary>
    public static Mat3 Hat(Vec3 v) => new(new(0, -v.Z, v.Y), new(v.Z, 0, -v.X), new(-v.Y, v.X, 0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Mat3 Outer(Vec3 a, Vec3 b) => new(a.X * b, a.Y * b, a.Z * b);

    public Mat3 Transposed() => new(new(Row0.X, Row1.X, Row2.X), new(Row0.Y, Row1.Y, Row2.Y), new(Row0.Z, Row1.Z, Row2.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec3 TransposeTimes(Vec3 v) => v.X * Row0 + v.Y * Row1 + v.Z * Row2;

    public Mat3 Inverse() => 1 / Determinant * new Mat3(Row1.Cross(Row2), Row2.Cross(Row0), Row0.Cross(Row1)).Transposed();

    /// <summary>Writes this block into a row-major matrix that has <paramref name="stride"/> columns.</summary>
    public void CopyTo(Span<double> matrix, int stride, int row, int column)
    {
        Row0.CopyTo(matrix[(row * stride + column)..]);
        Row1.CopyTo(matrix[((row + 1) * stride + column)..]);
        Row2.CopyTo(matrix[((row + 2) * stride + column)..]);
    }
}
