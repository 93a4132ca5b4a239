using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using BitMiracle.LibTiff.Classic;
using CtSlam.Execution;
using CtSlam.Formats.Reading;

namespace CtSlam.Formats.Coordinates;

/// <summary>Reads a geoid from a GeoTIFF of one band in degrees, such as those that PROJ distributes.</summary>
internal static class GeoTiffGrid
{
    private const int PixelScaleTag = 33550, TiePointTag = 33922, KeysTag = 34735, MetadataTag = 42112, NoValueTag = 42113;
    private const int ModelKey = 1024, Geographic = 2, RasterKey = 1025, PixelIsPoint = 2, MostNodesInBlock = 1 << 28;

    static GeoTiffGrid() => Tiff.SetErrorHandler(new Silence());

    public static GeoidGrid Open(string path) => Read<GeoidGrid>(path, tiff =>
    {
        int Whole(TiffTag tag) => tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;
        byte[] Bytes(int tag) => tiff.GetField((TiffTag)tag)?[^1].GetBytes() ?? [];
        double[] scale = [.. MemoryMarshal.Cast<byte, double>(Bytes(PixelScaleTag))];
        double[] tie = [.. MemoryMarshal.Cast<byte, double>(Bytes(TiePointTag))];
        ushort[] keys = [.. MemoryMarshal.Cast<byte, ushort>(Bytes(KeysTag))];
        int? Key(int id) => keys.Chunk(4).Skip(1).FirstOrDefault(key => key[0] == id)?[^1];
        string metadata = Encoding.UTF8.GetString(Bytes(MetadataTag));
        string Item(string pattern) => Regex.Match(metadata, $"<Item [^>]*{pattern}[^>]*>([^<]*)<").Groups[1].Value;

        (int columns, int rows) = (Whole(TiffTag.IMAGEWIDTH), Whole(TiffTag.IMAGELENGTH));
        if (scale.Length < 2 || tie.Length < 6 || Key(ModelKey) is not (Geographic or null) || columns < 2 || rows < 2)
            throw Unusable(path, "it is not a grid in latitude and longitude");
        if (Whole(TiffTag.SAMPLESPERPIXEL) != 1 || Item("name=\"TYPE\"") is not ("" or "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"))
            throw Unusable(path, "it holds something else than one band of geoid heights");
        if (Item("role=\"unittype\"") is string unit and not ("" or "m" or "metre" or "meter"))
            throw Unusable(path, $"its heights are in {Words.Quote(unit)}, not in metres");
        (int Columns, int Rows) block = tiff.IsTiled()
            ? (Whole(TiffTag.TILEWIDTH), Whole(TiffTag.TILELENGTH))
            : (columns, (int)Math.Min((uint)Whole(TiffTag.ROWSPERSTRIP), rows));
        if (block.Columns < 1 || block.Rows < 1 || (long)block.Columns * block.Rows >= MostNodesInBlock)
            throw Unusable(path, "it is damaged");
        (SampleFormat kind, int bits) = ((SampleFormat)Whole(TiffTag.SAMPLEFORMAT), Whole(TiffTag.BITSPERSAMPLE));
        Func<byte[], int, double> sample = (kind, bits) switch
        {
            (SampleFormat.IEEEFP, 32) => (bytes, i) => BitConverter.ToSingle(bytes, 4 * i),
            (SampleFormat.IEEEFP, 64) => (bytes, i) => BitConverter.ToDouble(bytes, 8 * i),
            (SampleFormat.INT, 16) => (bytes, i) => BitConverter.ToInt16(bytes, 2 * i),
            (SampleFormat.INT, 32) => (bytes, i) => BitConverter.ToInt32(bytes, 4 * i),
            (SampleFormat.UINT, 16) => (bytes, i) => BitConverter.ToUInt16(bytes, 2 * i),
            (SampleFormat.UINT, 32) => (bytes, i) => BitConverter.ToUInt32(bytes, 4 * i),
            _ => throw Unusable(path, $"its samples of {bits} bits cannot hold geoid heights"),
        };
        (double times, double plus) = (Number(Item("role=\"scale\"")) ?? 1, Number(Item("role=\"offset\"")) ?? 0);
        float? noValue = (float?)Number(Encoding.ASCII.GetString(Bytes(NoValueTag)));
        double toCentre = Key(RasterKey) == PixelIsPoint ? 0 : 0.5;
        for (short image = 1; tiff.SetDirectory(image); image++)
        {
            if (Whole(TiffTag.SUBFILETYPE) == 0)
                throw Unusable(path, "it holds several grids");
        }

        return new(
            (tie[3] + (toCentre - tie[0]) * scale[0], tie[4] - (toCentre - tie[1]) * scale[1]), (scale[0], -scale[1]),
            (columns, rows), block, number => Read<float[]>(path, file =>
            {
                byte[] bytes = new byte[bits / 8 * block.Columns * block.Rows];
                Func<int, byte[], int, int, int> decode = file.IsTiled() ? file.ReadEncodedTile : file.ReadEncodedStrip;
                if (decode(number, bytes, 0, -1) < 0)
                    throw Unusable(path, "it is damaged, or compressed otherwise than by Deflate or LZW");
                return [.. Enumerable.Range(0, block.Columns * block.Rows).Select(i => sample(bytes, i))
                    .Select(value => (float)value == noValue ? float.NaN : (float)(times * value + plus))];
            }));
    });

    private static double? Number(string text) =>
        double.TryParse(text.TrimEnd('\0'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null;

    private static T Read<T>(string path, Func<Tiff, T> read)
    {
        using FileStream file = InputFiles.Open(path);
        try
        {
            using Tiff tiff = Tiff.ClientOpen(path, "r", file, new()) ?? throw Unusable(path, "it is not a whole TIFF file");
            return read(tiff);
        }
        catch (Exception failure) when (failure is SystemException)
        {
            // The library meets damage with whatever exception comes of it.
            throw Unusable(path, "it is damaged", failure);
        }
    }

    private static InputException Unusable(string path, string cause, Exception? inner = null) =>
        new(path, null, cause, "Give a geoid model as PROJ distributes them, or convert this one to GTX with GDAL.", inner);

    /// <summary>The library would print to the console, and it does not know GeoTIFF's tags.</summary>
    private sealed class Silence : TiffErrorHandler
    {
        public override void WarningHandler(Tiff tif, string method, string format, params object[] args)
        {
        }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
        }
    }
}
