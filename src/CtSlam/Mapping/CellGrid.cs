using CtSlam.Geometry;

namespace CtSlam.Mapping;

/// <summary>Squares over the world's x and y, numbered row by row from the corner at which both are least.</summary>
internal readonly record struct CellGrid(Vec3 Corner, double CellMetres, int Columns, int Rows)
{
    public int Count => Columns * Rows;

    /// <summary>The grid about a box whose lines pass through the origin, as those of the map's voxels do.</summary>
    public static CellGrid Over(Vec3 low, Vec3 high, double cellMetres)
    {
        Vec3 corner = cellMetres * new Vec3(Math.Floor(low.X / cellMetres), Math.Floor(low.Y / cellMetres), 0);
        return new(corner, cellMetres, (int)((high.X - corner.X) / cellMetres) + 1, (int)((high.Y - corner.Y) / cellMetres) + 1);
    }

    /// <summary>-1 outside.</summary>
    public int CellOf(Vec3 point)
    {
        (double column, double row) = ((point.X - Corner.X) / CellMetres, (point.Y - Corner.Y) / CellMetres);
        return column >= 0 && column < Columns && row >= 0 && row < Rows ? (int)row * Columns + (int)column : -1;
    }

    public Vec3 CentreOf(int cell) => Corner + CellMetres * new Vec3(cell % Columns + 0.5, cell / Columns + 0.5, 0);

    public IEnumerable<int> Beside(int cell)
    {
        if (cell % Columns > 0)
            yield return cell - 1;
        if (cell % Columns < Columns - 1)
            yield return cell + 1;
        if (cell >= Columns)
            yield return cell - Columns;
        if (cell < Count - Columns)
            yield return cell + Columns;
    }
}
