using System.Globalization;
using System.Text;

namespace CtSlam.Formats.Tests.Clouds;

/// <summary>Writes the forms of cloud files that the product only reads.</summary>
internal static class TestClouds
{
    /// <summary>With faces before the vertices, and a list among the vertices' own properties.</summary>
    public static void WritePly(string path, TestScan scan, string format)
    {
        List<byte> file = [.. Encoding.ASCII.GetBytes($"ply\r\nformat {format} 1.0\r\ncomment a test\r\nelement face 1\r\n"
            + $"property list uchar int vertex_indices\r\nelement vertex {scan.Points.Count}\r\n"
            + "property double x\r\nproperty float32 y\r\n"
            + "property list uint8 short marks\r\nproperty float z\r\nproperty ushort scalar_Intensity\r\n"
            + "property double t\r\nend_header\r\n")];
        void Add(IFormattable value, byte[] littleEndian) => file.AddRange(format switch
        {
            "ascii" => Encoding.ASCII.GetBytes(value.ToString(null, CultureInfo.InvariantCulture) + " "),
            "binary_big_endian" => littleEndian.Reverse(),
            _ => littleEndian,
        });

        Add(2, [2]);
        Add(7, [7, 0, 0, 0]);
        Add(8, [8, 0, 0, 0]);
        foreach (TestPoint point in scan.Points)
        {
            Add(point.Position.X, BitConverter.GetBytes(point.Position.X));
            Add(point.Position.Y, BitConverter.GetBytes((float)point.Position.Y));
            Add(point.Beam % 2, [(byte)(point.Beam % 2)]);
            if (point.Beam % 2 == 1)
                Add(5, [5, 0]);
            Add(point.Position.Z, BitConverter.GetBytes((float)point.Position.Z));
            Add(point.Column, BitConverter.GetBytes((ushort)point.Column));
            Add(point.Stored, BitConverter.GetBytes(point.Stored));
        }
        File.WriteAllBytes(path, [.. file]);
    }

    /// <summary>Organised, with padding and a field of several values, which PCL leaves out of all but plain binary.</summary>
    public static void WritePcd(string path, TestScan scan, string data)
    {
        Func<TestPoint, byte[]>[] columns =
        [
            point => BitConverter.GetBytes((float)point.Position.X),
            point => BitConverter.GetBytes((float)point.Position.Y),
            point => BitConverter.GetBytes((float)point.Position.Z),
            _ => data == "binary" ? [0xFF, 0xFF, 0xFF, 0xFF] : [],
            _ => [1, 2],
            point => BitConverter.GetBytes((ushort)point.Column),
            point => BitConverter.GetBytes(point.Stored),
        ];
        IEnumerable<byte> points = data switch
        {
            "ascii" => Encoding.ASCII.GetBytes(string.Concat(scan.Points.Select(p =>
                FormattableString.Invariant($"{p.Position.X} {p.Position.Y} {p.Position.Z} 1 2 {p.Column} {p.Stored}\n")))),
            "binary" => scan.Points.SelectMany(point => columns.SelectMany(column => column(point))),
            _ => Pack([.. columns.SelectMany(column => scan.Points.SelectMany(column))]),
        };
        string header =
            "# .PCD v0.7\nVERSION .7\nFIELDS x y z _ pair intensity timestamp\nSIZE 4 4 4 1 1 2 8\nTYPE F F F U I U F\n"
            + $"COUNT 1 1 1 4 2 1 1\nWIDTH {scan.Points.Count / 2}\nHEIGHT 2\nPOINTS {scan.Points.Count}\nDATA {data}\n";
        File.WriteAllBytes(path, [.. Encoding.ASCII.GetBytes(header), .. points]);
    }

    public static void WriteBin(string path, TestScan scan, BinLayout layout, bool inHundredths = false)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using BinaryWriter file = new(File.Create(path));
        foreach (TestPoint point in scan.Points)
        {
            double intensity = inHundredths ? point.Column % 100 / 100.0 : point.Column % 256;
            double[] values = [point.Position.X, point.Position.Y, point.Position.Z, intensity, point.Beam];
            for (int i = 0; i < (layout is BinLayout.Kitti or BinLayout.MulRan ? 4 : 5); i++)
            {
                if (layout != BinLayout.Nclt)
                    file.Write((float)values[i]);
                else if (i < 3)
                    file.Write((ushort)Math.Round((values[i] + 100) / 0.005));
                else
                    file.Write((byte)values[i]);
            }
        }
    }

    /// <summary>LZF that refers back only where bytes repeat those two places before, so that its copies overlap.</summary>
    private static byte[] Pack(byte[] bytes)
    {
        List<byte> packed = [];
        for (int at = 0, run; at < bytes.Length; at += Math.Max(run, 1))
        {
            run = at < 2
                ? 0
                : Enumerable.Range(at, Math.Min(264, bytes.Length - at)).TakeWhile(i => bytes[i] == bytes[i - 2]).Count();
            run = run < 3 ? 0 : run;
            packed.AddRange(run == 0 ? [0, bytes[at]] : run < 9 ? [(byte)((run - 2) << 5), 1] : [7 << 5, (byte)(run - 9), 1]);
        }
        return [.. BitConverter.GetBytes(packed.Count), .. BitConverter.GetBytes(bytes.Length), .. packed];
    }
}
