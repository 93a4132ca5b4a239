using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Points;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Maps;

/// <summary>The frame that a sweep is deskewed to: the lidar's own at a moment of the sweep, or the trajectory's world.</summary>
public enum DeskewReference
{
    /// <summary>The lidar's when the first point was fired.</summary>
    Start,

    /// <summary>The lidar's at the middle of the sweep.</summary>
    Mid,

    /// <summary>The lidar's when the last point was fired.</summary>
    End,

    /// <summary>The trajectory's world.</summary>
    World,
}

/// <summary>
/// Writes one sweep, deskewed: its points in input order, with their firing times and the input's other fields.
/// </summary>
internal static class DeskewedFile
{
    private const int IntensityField = 3, TimeField = 4, RingField = 5;

    public static void Write(string path, Sweep sweep, Func<Timestamp, Pose> worldFromLidar, DeskewReference reference)
    {
        Timestamp time = reference switch
        {
            DeskewReference.Start => sweep.Start,
            DeskewReference.End => sweep.End,
            _ => sweep.Middle,
        };
        // World coordinates may be large, so their origin is added in double precision afterwards.
        bool inWorld = reference == DeskewReference.World;
        Vec3 origin = inWorld ? worldFromLidar(time).Translation : Vec3.Zero;
        Pose targetFromWorld = inWorld ? new(Rotation.Identity, -origin) : worldFromLidar(time).Inverse();
        Vector3[] placed = ArrayPool<Vector3>.Shared.Rent(sweep.Count);
        double[] column = ArrayPool<double>.Shared.Rent(sweep.Count);
        new SweepMotion(sweep, at => targetFromWorld * worldFromLidar(at)).Place(sweep, placed);

        CloudContents contents = new(sweep.Count, FieldsOf(sweep, inWorld ? ScalarType.Float64 : ScalarType.Float32))
        {
            Comments =
                [$"reference {reference.ToString().ToLowerInvariant()}", $"reference_time {time}", "motion_compensated true"],
        };
        CloudWriter.Write(path, contents, writer =>
        {
            writer.Begin(sweep.Count);
            for (int axis = 0; axis < 3; axis++)
            {
                Span<float> along = MemoryMarshal.Cast<Vector3, float>(placed.AsSpan())[axis..];
                writer.Put<double>(axis, Shifted(along, 3, origin[axis], column.AsSpan(0, sweep.Count)));
            }
            writer.Put<float>(IntensityField, sweep.Intensity);
            writer.Put<double>(TimeField, Times(sweep, column));
            if (sweep.HasRings)
                writer.Put<ushort>(RingField, sweep.Ring);
            foreach ((int index, SweepField field) in sweep.OtherFields.Index())
                writer.Put(contents.Fields.Count - sweep.OtherFields.Count + index, field);
            writer.End();
        });
        ArrayPool<Vector3>.Shared.Return(placed);
        ArrayPool<double>.Shared.Return(column);
    }

    private static List<PointField> FieldsOf(Sweep sweep, ScalarType coordinate)
    {
        List<PointField> fields =
        [
            new("x", coordinate), new("y", coordinate), new("z", coordinate),
            new("intensity", ScalarType.Float32), new("time", ScalarType.Float64),
        ];
        if (sweep.HasRings)
            fields.Add(new("ring", ScalarType.UInt16));
        foreach (SweepField other in sweep.OtherFields)
            fields.Add(new(fields.Exists(field => field.Name == other.Name) ? $"input_{other.Name}" : other.Name, other.Type));
        return fields;
    }

    /// <summary>Whole seconds are added last, so that a Unix time is rounded only once.</summary>
    private static Span<double> Times(Sweep sweep, double[] column)
    {
        (long seconds, long nanoseconds) = Math.DivRem(sweep.Start.Nanoseconds, 1_000_000_000);
        Span<double> times = Shifted(sweep.OffsetSeconds, 1, nanoseconds / 1e9, column.AsSpan(0, sweep.Count));
        foreach (ref double time in times)
            time += seconds;
        return times;
    }

    private static Span<double> Shifted(ReadOnlySpan<float> values, int step, double shift, Span<double> shifted)
    {
        for (int i = 0; i < shifted.Length; i++)
            shifted[i] = shift + values[i * step];
        return shifted;
    }
}
