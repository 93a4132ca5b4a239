using System.Globalization;
using System.Text.RegularExpressions;

namespace CtSlam.Formats.Coordinates;

/// <summary>Builds a system from its defining parameters in systems.txt, whose head describes the rows.</summary>
internal static partial class SystemTable
{
    private const string Origin = "latitude_of_origin central_meridian", Centre = "latitude_of_center longitude_of_center";
    private const string Parallels = "standard_parallel_1 standard_parallel_2";
    private const string ParisDatum = "4807";

    /// <summary>The false easting and northing follow these parameters.</summary>
    private static readonly Dictionary<string, (string Name, string Parameters)> Methods = new()
    {
        ["tm"] = ("Transverse_Mercator", $"{Origin} scale_factor"),
        ["tm-south"] = ("Transverse_Mercator_South_Orientated", $"{Origin} scale_factor"),
        ["lcc"] = ("Lambert_Conformal_Conic_2SP", $"{Origin} {Parallels}"),
        ["lcc1"] = ("Lambert_Conformal_Conic_1SP", $"{Origin} scale_factor"),
        ["albers"] = ("Albers_Conic_Equal_Area", $"{Centre} {Parallels}"),
        ["laea"] = ("Lambert_Azimuthal_Equal_Area", Centre),
        ["stereo"] = ("Oblique_Stereographic", $"{Origin} scale_factor"),
        ["hotine"] = ("Hotine_Oblique_Mercator_Azimuth_Center", $"{Centre} azimuth rectified_grid_angle scale_factor"),
        ["krovak"] = ("Krovak", $"{Centre} azimuth pseudo_standard_parallel_1 scale_factor"),
    };

    private static readonly Dictionary<string, (double RadiusMetres, double InverseFlattening)> Ellipsoids = new()
    {
        ["WGS 84"] = (6378137, 298.257223563),
        ["GRS 1980"] = (6378137, 298.257222101),
        ["CGCS2000"] = (6378137, 298.257222101),
        ["GRS 1967"] = (6378160, 298.247167427),
        ["Airy 1830"] = (6377563.396, 299.3249646),
        ["Airy Modified 1849"] = (6377340.189, 299.3249646),
        ["Bessel 1841"] = (6377397.155, 299.1528128),
        ["International 1924"] = (6378388, 297),
        ["Clarke 1880 (IGN)"] = (6378249.2, 293.466021293627),
    };

    public static EpsgEntry? Find(int code)
    {
        using StreamReader table = new(typeof(SystemTable).Assembly.GetManifestResourceStream("systems.txt")!);
        string[] datum = [];
        while (table.ReadLine() is string line)
        {
            if (line.StartsWith("datum", StringComparison.Ordinal))
                datum = Cells(line);
            if (Codes().Match(line) is not { Success: true } codes)
                continue;
            int n = Whole(codes, "from", 0) + code - Whole(codes, "first", 0);
            if (n < Whole(codes, "from", 0) || n > Whole(codes, "to", 0))
                continue;
            string[] row = Cells(Formula().Replace(line, formula =>
                (Whole(formula, "times", 1) * n + Whole(formula, "plus", 0)).ToString(CultureInfo.InvariantCulture)));
            return row.Length == 2 ? Compound(code, row) : row[2] == "height" ? Vertical(code, row) : Projected(code, row, datum);
        }
        return null;
    }

    private static EpsgEntry Compound(int code, string[] row)
    {
        EpsgEntry[] parts = [.. row[1].Split('+').Select(part => Find(int.Parse(part, CultureInfo.InvariantCulture))!)];
        Wkt both = Wkt.Compound(parts[0].Wkt, parts[1].Wkt);
        return parts[0] with { Wkt = both with { Items = [.. both.Items, Wkt.Authority(code)] } };
    }

    private static EpsgEntry Vertical(int code, string[] row) => new(
        Wkt.Of("VERT_CS", row[1], Wkt.Of("VERT_DATUM", row[3], 2005), Unit(row), Axis("Up", "UP"), Wkt.Authority(code)),
        [-180, -90, 180, 90], null);

    private static EpsgEntry Projected(int code, string[] row, string[] datum)
    {
        string[] words = row[2].Split(' ', 2);
        (string method, string parameters) = Methods[words[0]];
        double[] values = Numbers(words[1]), area = Numbers(row[3]);
        Wkt[] axes = words[0] == "tm-south" ? [] : [Axis("Easting", "EAST"), Axis("Northing", "NORTH")];
        Wkt wkt = Wkt.Of("PROJCS",
        [
            $"{datum[2]} / {row[1]}", Geographic(datum), Wkt.Of("PROJECTION", method),
            .. $"{parameters} false_easting false_northing".Split(' ').Select((name, i) => Wkt.Of("PARAMETER", name, values[i])),
            Unit(row), .. axes, Wkt.Authority(code),
        ]);
        return new(
            wkt, area.Length == 4 ? area : [values[1] - area[0], area[1], values[1] + area[0], area[2]],
            datum.Length > 4 ? new(Numbers(datum[4]), $"its usual Helmert shift, good to about {datum[5]} m") : null);
    }

    private static Wkt Geographic(string[] datum)
    {
        (double radiusMetres, double inverseFlattening) = Ellipsoids[datum[3]];
        bool isParis = datum[1] == ParisDatum;
        return Wkt.Of(
            "GEOGCS", datum[2], Wkt.Of("DATUM", datum[2], Wkt.Of("SPHEROID", datum[3], radiusMetres, inverseFlattening)),
            isParis ? Wkt.Of("PRIMEM", "Paris", 2.33722917) : Wkt.Of("PRIMEM", "Greenwich", 0),
            isParis ? Wkt.Of("UNIT", "grad", Math.PI / 200) : Wkt.Of("UNIT", "degree", Math.PI / 180),
            Wkt.Authority(int.Parse(datum[1], CultureInfo.InvariantCulture)));
    }

    private static Wkt Unit(string[] row) => row[^1] switch
    {
        "ftUS" => Wkt.Of("UNIT", "US survey foot", 1200.0 / 3937, Wkt.Authority(9003)),
        "ft" => Wkt.Of("UNIT", "foot", 0.3048, Wkt.Authority(9002)),
        _ => Wkt.Of("UNIT", "metre", 1, Wkt.Authority(9001)),
    };

    private static Wkt Axis(string name, string direction) => Wkt.Of("AXIS", name, new Wkt(direction, []));

    private static string[] Cells(string line) => line.Split('|', StringSplitOptions.TrimEntries);

    private static double[] Numbers(string cell) =>
    [
        .. cell.Split(' ').Select(word => (word[0] == '-' ? -1 : 1) * word.TrimStart('-').Split(':')
            .Select((part, place) => double.Parse(part, CultureInfo.InvariantCulture) / Math.Pow(60, place)).Sum()),
    ];

    private static int Whole(Match match, string group, int otherwise) =>
        match.Groups[group].Success ? int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : otherwise;

    [GeneratedRegex(@"^(?<first>\d+)( n=(?<from>\d+)\.\.(?<to>\d+))?")]
    private static partial Regex Codes();

    [GeneratedRegex(@"\{(?<times>\d+)?n(?<plus>[+-]\d+)?\}")]
    private static partial Regex Formula();
}
