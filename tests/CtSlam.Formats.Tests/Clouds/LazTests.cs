using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Laz;
using CtSlam.Formats.Points;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Clouds;

public sealed class LazTests : IDisposable
{
    private const int Many = 260_001;
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    [InlineData(50_000, true)]
    [InlineData(Many, false)]
    public void LazAndCopcHoldTheRecordsOfLasWhateverTheThreads(int count, bool coloured)
    {
        byte[][] expected = Records(Write("a.las", count, coloured));

        Assert.Equal(expected.SelectMany(record => record),
            Records(Write("a.laz", count, coloured)).SelectMany(record => record));
        Assert.True(expected.Select(Convert.ToHexString).Order(StringComparer.Ordinal).SequenceEqual(
            Records(Write("a.copc.laz", count, coloured)).Select(Convert.ToHexString).Order(StringComparer.Ordinal)));
        Assert.All([".laz", ".copc.laz"], extension => Assert.Equal(
            File.ReadAllBytes(folder["a" + extension]), File.ReadAllBytes(Write("b" + extension, count, coloured, threads: 1))));
    }

    [Fact]
    public void AChunkOfAnyBytesComesBack()
    {
        var (layout, random, records) = (new LazLayout(8, 41), new Random(2), new byte[41 * 5000]);
        random.NextBytes(records);
        for (int i = 41; i < records.Length; i++)
            records[i] = random.Next(3) == 0 ? records[i] : records[i - 41];

        var chunk = LayeredChunk.Read(layout, LayeredChunk.Write(layout, [.. records]));

        byte[] record = records[..41];
        foreach (byte[] expected in records.Chunk(41).Skip(1))
        {
            chunk.Code(record);
            Assert.Equal(expected, record);
        }
    }

    [SkippableTheory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(Many, false)]
    [InlineData(Many, true)]
    public void LaspyReadsThemAndSearchesTheOctree(int count, bool coloured) => OutsideTool.Python("laspy, lazrs, numpy", """
        las, laz, copc = map(laspy.read, sys.argv[1:])
        rows = lambda points: sorted(row.tobytes() for row in points.array)
        assert las.points.array.tobytes() == laz.points.array.tobytes() and rows(las.points) == rows(copc.points)
        with laspy.CopcReader.open(sys.argv[3]) as tree:
            assert len(tree.query()) == len(las)
            if len(las) > 1:
                low, high = numpy.array([500030.0005, 5400020.0005]), numpy.array([500140.0005, 5400090.0005])
                inside = ((las.xyz[:, :2] > low) & (las.xyz[:, :2] < high)).all(axis=1)
                assert rows(tree.query(laspy.Bounds(low + 4e-4, high - 4e-4))) == rows(las.points[inside])
                assert 1000 < len(tree.query(level=0)) < len(las) / 2
                assert (tree.copc_info.gps_min, tree.copc_info.gps_max) == (min(las.gps_time), max(las.gps_time))
        """, Write("a.las", count, coloured), Write("a.laz", count, coloured), Write("a.copc.laz", count, coloured));

    [SkippableTheory]
    [InlineData("a.laz", true)]
    [InlineData("a.copc.laz", false)]
    public void PdalReadsThemPointForPoint(string name, bool coloured)
    {
        IEnumerable<string> Rows(string path)
        {
            OutsideTool.Run("pdal", "translate", path, folder["a.txt"], "--writers.text.precision=6");
            return File.ReadAllLines(folder["a.txt"]).Order(StringComparer.Ordinal);
        }
        Assert.Equal(Rows(Write("a.las", 110_000, coloured)), Rows(Write(name, 110_000, coloured)));
    }

    [SkippableFact]
    public void WhatLaspyCompressesIsReadInEveryFormat()
    {
        OutsideTool.Python("laspy, lazrs, numpy", """
            random, count = numpy.random.default_rng(1), 52000
            for form in 0, 1, 2, 3, 6, 7, 8:
                header = laspy.LasHeader(point_format=form)
                if form % 2 == 0:
                    header.add_extra_dim(laspy.ExtraBytesParams("ring", "u2"))
                las = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(count, header=header))
                for name in las.points.array.dtype.names:
                    column, kept = las.points.array[name], numpy.cumsum(random.random(count) < 0.6)
                    steps = random.integers(-1, 4, count + 1) * 10.0 ** random.integers(-1, 4, count + 1)
                    leaps = 1e5 * (random.random(count + 1) < 0.05) * random.integers(0, 6, count + 1)
                    column[:] = (steps.cumsum() * 1e-5 + leaps if name == "gps_time" else steps.cumsum().astype(int))[kept]
                for extension in "las", "laz":
                    las.write(f"{sys.argv[1]}/{form}.{extension}")
            """, folder.Path);

        Assert.All([0, 1, 2, 3, 6, 7, 8], format => Assert.Equal(
            Records(folder[$"{format}.las"]).Select(Convert.ToHexString),
            Records(folder[$"{format}.laz"]).Select(Convert.ToHexString)));
    }

    [Fact]
    public void DamageIsRefusedOrGivesPointsButNeverCrashes()
    {
        byte[] whole = File.ReadAllBytes(Write("a.copc.laz", 300, coloured: true));
        var random = new Random(3);
        for (int trial = 0; trial < 600; trial++)
        {
            byte[] damaged = [.. whole];
            damaged[trial % 2 == 0 ? random.Next(1200) : random.Next(whole.Length)] = (byte)random.Next(256);
            File.WriteAllBytes(folder["b.laz"], damaged);
            var failure = Record.Exception(() => Records(folder["b.laz"]));
            Assert.True(failure is null or InputException, failure?.ToString());
        }
        File.WriteAllBytes(folder["b.laz"], whole[..(whole.Length / 2)]);
        Assert.Contains("truncated", Assert.Throws<InputException>(() => Records(folder["b.laz"])).Message);
    }

    private static byte[][] Records(string path)
    {
        using var reader = LasReader.Open(path);
        return [.. reader.ReadBlocks().SelectMany(block => MemoryMarshal.ToEnumerable(block).Chunk(reader.Layout.Stride))];
    }

    private string Write(string name, int count, bool coloured, int threads = 3)
    {
        var random = new Random(1);
        List<(PointField Field, Func<int, double> Value)> columns =
        [
            (new("x", ScalarType.Float64), i => 500_000 + i % 2000 * 0.1 + 0.05 * random.NextDouble()),
            (new("y", ScalarType.Float64), i => 5_400_000 + i / 2000 + random.NextDouble()),
            (new("z", ScalarType.Float64), i => random.Next(50) == 0 ? -30 * random.NextDouble() : 0.01 * random.NextDouble()),
            (new("intensity", ScalarType.Float32), i => random.Next(65_536)),
            (new("time", ScalarType.Float64), i => random.Next(20) == 0 ? 1e8 * random.Next(6) : 4e8 + i / 3 * 1e-4),
            (new(Las.SourceField, ScalarType.UInt16), i => 1 + i / 70_000),
            (new(Las.ClassField, ScalarType.UInt8), i => i < 60_000 ? 0 : 7 * random.Next(2)),
        ];
        foreach (string field in coloured ? [.. Las.Colours, "ring"] : Array.Empty<string>())
            columns.Add((new(field, ScalarType.UInt8), i => i % 5 == 0 ? 128 : random.Next(256)));
        CloudWriter.Write(folder[name], new(count, columns.ConvertAll(column => column.Field)), writer =>
        {
            foreach (int[] block in Enumerable.Range(0, count).Chunk(7001))
            {
                writer.Begin(block.Length);
                for (int field = 0; field < columns.Count; field++)
                    writer.Put<double>(field, [.. block.Select(columns[field].Value)]);
                writer.End();
            }
        }, new() { Threads = threads });
        return folder[name];
    }
}
