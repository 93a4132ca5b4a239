using System.Text;
using CtSlam.Mapping;

namespace CtSlam.Formats.Maps;

/// <summary>Writes an occupancy grid as Nav2's map server loads it: a YAML file, and a PGM image beside it.</summary>
internal static class OccupancyFile
{
    /// <summary>A comment at the head of both files.</summary>
    public const string Mark = "# occupancy grid made by CtSlam";

    public static string ImageOf(string path) => Path.ChangeExtension(path, ".pgm");

    public static void Write(string path, OccupancyGrid map)
    {
        const byte Free = 254, Occupied = 0, Unknown = 205;
        CellGrid grid = map.Grid;
        AtomicFile.Write(ImageOf(path), image =>
        {
            image.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant($"P5\n{Mark}\n{grid.Columns} {grid.Rows}\n255\n")));
            for (int row = grid.Rows - 1; row >= 0; row--)
            {
                foreach (Occupancy cell in map.Cells.AsSpan(row * grid.Columns, grid.Columns))
                    image.WriteByte(cell switch { Occupancy.Free => Free, Occupancy.Occupied => Occupied, _ => Unknown });
            }
        });

        // The grey of the unknown counts as 50/255, just above this free_thresh. With Nav2's usual 0.25 it would load as free.
        AtomicFile.WriteText(path, FormattableString.Invariant($"""
            {Mark}
            image: '{Path.GetFileName(ImageOf(path)).Replace("'", "''")}'
            mode: trinary
            resolution: {grid.CellMetres:0.0########}
            origin: [{grid.Corner.X:0.0#####}, {grid.Corner.Y:0.0#####}, 0.0]
            negate: 0
            occupied_thresh: 0.65
            free_thresh: 0.196

            """));
    }
}
