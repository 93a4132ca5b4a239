using System.Runtime.CompilerServices;

namespace CtSlam.Geometry;

/// <summary>
/// Six numbers that are no <see cref="Twist"/>, in two halves: a row of a Jacobian, or a graph's plain unknowns.
/// </summary>
internal readonly record struct Vec6(Vec3 Head, Vec3 Tail)
{
    public static Vec6 operator +(in Vec6 a, in Vec6 b) => new(a.Head + b.Head, a.Tail + b.Tail);

    public static Vec6 operator -(in Vec6 a, in Vec6 b) => new(a.Head - b.Head, a.Tail - b.Tail);

    public static Vec6 From(ReadOnlySpan<double> values) => new(Vec3.From(values), Vec3.From(values[3..]));

    /// <summary>As a row of a Jacobian: the change that a step makes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Dot(in Twist step) => Head.Dot(step.Angular) + Tail.Dot(step.Linear);

    public void CopyTo(Span<double> values)
    {
        Head.CopyTo(values);
        Tail.CopyTo(values[3..]);
    }
}
