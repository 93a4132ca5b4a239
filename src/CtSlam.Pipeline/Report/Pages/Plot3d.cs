using System.Buffers.Binary;
using System.Numerics;
using System.Text.Json;
using CtSlam.Geometry;

namespace CtSlam.Pipeline.Report.Pages;

/// <summary>Points and paths in a view that turns, in metres with z up. The user picks one of the shadings.</summary>
internal sealed record Plot3d(string Title, Vector3[] Points, params IReadOnlyList<Shading> Shadings) : IFigure
{
    /// <summary>What one page can hold and stay under 15 MB. More are thinned.</summary>
    public const int MostPoints = 500_000;

    private const int MostVertices = 20_000;

    public string Kind => "scene";

    public IReadOnlyList<PlotPath> Paths { get; init; } = [];

    /// <summary>Whether it opens as a plan.</summary>
    public bool FromAbove { get; init; }

    public void WriteProperties(Utf8JsonWriter json)
    {
        int[] chosen = Scattered(Points.Length, Math.Min(Points.Length, MostPoints));
        WritePoints(json, chosen);
        json.WriteBoolean("fromAbove", FromAbove);
        json.WriteObjects("shadings", Shadings, shading => shading.WriteProperties(json, chosen));
        int stride = Paths.Sum(path => path.Vertices.Count) / MostVertices + 1;
        json.WriteObjects("paths", Paths.Where(path => path.Vertices.Count > 0), path =>
        {
            IEnumerable<Vec3> vertices = path.Vertices.Where((_, i) => i % stride == 0 || i == path.Vertices.Count - 1);
            json.WriteString("name", path.Name);
            json.WriteString("role", path.Role.ToString());
            json.WriteNumbers("xyz", vertices.SelectMany(vertex => new[] { vertex.X, vertex.Y, vertex.Z }));
        });
    }

    /// <summary>
    /// An order in which any beginning is an even sample, so that a slow machine can draw fewer while the view turns.
    /// </summary>
    private static int[] Scattered(int count, int wanted)
    {
        int step = Math.Max(1, (int)(0.6180339887 * count));
        while (count > 1 && BigInteger.GreatestCommonDivisor(step, count) != 1)
            step++;
        int[] order = new int[wanted];
        for (int i = 1; i < wanted; i++)
            order[i] = (int)(((long)order[i - 1] + step) % count);
        return order;
    }

    /// <summary>16 bits a coordinate, across the points' bounds.</summary>
    private void WritePoints(Utf8JsonWriter json, int[] chosen)
    {
        Vector3 low = Points.FirstOrDefault(), high = low;
        foreach (Vector3 point in Points)
            (low, high) = (Vector3.MinNumber(low, point), Vector3.MaxNumber(high, point));
        Vector3 step = Vector3.Max(high - low, Vector3.One) / ushort.MaxValue;
        byte[] bytes = new byte[6 * chosen.Length];
        for (int i = 0; i < chosen.Length; i++)
        {
            Vector3 steps = (Points[chosen[i]] - low) / step + new Vector3(0.5f);
            BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(6 * i), (ushort)steps.X);
            BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(6 * i + 2), (ushort)steps.Y);
            BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(6 * i + 4), (ushort)steps.Z);
        }
        json.WriteNumbers("origin", [low.X, low.Y, low.Z]);
        json.WriteNumbers("step", [step.X, step.Y, step.Z]);
        json.WriteBase64String("points", bytes);
    }
}

/// <summary>A line drawn over a scene. Those of one name share a colour and an entry in the legend.</summary>
internal sealed record PlotPath(string Name, PathRole Role, IReadOnlyList<Vec3> Vertices);

internal enum PathRole
{
    /// <summary>A trajectory; each name gets a colour of its own.</summary>
    Drive,
    Loop,
    Weak,
    Untrusted,
}
