using System.Buffers.Binary;
using CtSlam.Execution;
using CtSlam.Formats.Reading;

namespace CtSlam.Formats.Coordinates;

/// <summary>Nodes evenly spaced in degrees. A world model has many, so blocks are read when first needed.</summary>
/// <param name="first">The longitude and latitude of the first node.</param>
/// <param name="step">From column to column and from row to row.</param>
/// <param name="size">Of the grid.</param>
/// <param name="block">Of a block.</param>
/// <param name="readBlock">Reads one by its number, counted row by row. A node with no value is NaN.</param>
internal sealed class GeoidGrid(
    (double Longitude, double Latitude) first, (double Longitude, double Latitude) step, (int Columns, int Rows) size,
    (int Columns, int Rows) block, Func<int, float[]> readBlock)
{
    private readonly System.Collections.Concurrent.ConcurrentDictionary<int, float[]> blocks = [];

    /// <summary>NOAA's format: a big-endian header, then rows of floats from south to north.</summary>
    public static GeoidGrid OfGtx(string path)
    {
        const int HeaderBytes = 40;
        const float NoValue = -88.8888f;
        byte[] header = [.. InputFiles.Head(path, HeaderBytes), .. new byte[HeaderBytes]];
        double Degrees(int index) => BinaryPrimitives.ReadDoubleBigEndian(header.AsSpan(8 * index));
        int rows = BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(32));
        int columns = BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(36));
        using FileStream whole = InputFiles.Open(path);
        if (rows < 2 || columns < 2 || (whole.Length - HeaderBytes) / sizeof(float) != (long)rows * columns)
            throw new InputException(path, null, "it is neither a whole GTX grid nor a GeoTIFF", "Check the file.");
        return new((Degrees(1), Degrees(0)), (Degrees(3), Degrees(2)), (columns, rows), (columns, 1), row =>
        {
            using FileStream file = InputFiles.Open(path);
            byte[] bytes = new byte[columns * sizeof(float)];
            InputFiles.Guard(path, () => RandomAccess.Read(file.SafeFileHandle, bytes, HeaderBytes + (long)row * bytes.Length));
            return [.. bytes.Chunk(sizeof(float)).Select(node => BinaryPrimitives.ReadSingleBigEndian(node))
                .Select(metres => metres == NoValue ? float.NaN : metres)];
        });
    }

    /// <summary>Bilinear; NaN outside the grid and beside a node with no value.</summary>
    public double At(double longitude, double latitude)
    {
        double east = longitude - first.Longitude;
        double x = (east - 360 * Math.Floor(east / 360)) / step.Longitude, y = (latitude - first.Latitude) / step.Latitude;
        bool goesRound = size.Columns * step.Longitude > 360 - 1e-6;
        if (!(x >= 0 && (goesRound || x <= size.Columns - 1) && y >= 0 && y <= size.Rows - 1))
            return double.NaN;
        (int column, int row) = ((int)x, Math.Min((int)y, size.Rows - 2));
        double Along(int atRow) => double.Lerp(Node(column, atRow), Node(column + 1, atRow), x - column);
        return double.Lerp(Along(row), Along(row + 1), y - row);
    }

    private float Node(int column, int row)
    {
        column %= size.Columns;
        int number = row / block.Rows * ((size.Columns + block.Columns - 1) / block.Columns) + column / block.Columns;
        return blocks.GetOrAdd(number, readBlock)[row % block.Rows * block.Columns + column % block.Columns];
    }
}
