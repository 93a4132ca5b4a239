namespace CtSlam.Geometry;

/// <summary>An angular and a linear part: a velocity, an acceleration or a small step. As six numbers, angular first.</summary>
public readonly record struct Twist(Vec3 Angular, Vec3 Linear)
{
    /// <summary>At most how far, as a step, it moves a point at a lidar's usual range of 20 m.</summary>
    internal double SizeMetres => Linear.Length + 20 * Angular.Length;

    /// <summary>The sum.</summary>
    public static Twist operator +(in Twist a, in Twist b) => new(a.Angular + b.Angular, a.Linear + b.Linear);

    /// <summary>The difference.</summary>
    public static Twist operator -(in Twist a, in Twist b) => new(a.Angular - b.Angular, a.Linear - b.Linear);

    /// <summary>A multiple.</summary>
    public static Twist operator *(double scale, in Twist a) => new(scale * a.Angular, scale * a.Linear);

    /// <summary>Both parts along frame a's axes.</summary>
    public static Twist operator *(in Rotation aFromB, in Twist inB) => new(aFromB * inB.Angular, aFromB * inB.Linear);

    internal static Twist From(ReadOnlySpan<double> values) => new(Vec3.From(values), Vec3.From(values[3..]));

    internal void CopyTo(Span<double> values)
    {
        Angular.CopyTo(values);
        Linear.CopyTo(values[3..]);
    }
}
