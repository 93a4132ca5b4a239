using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using CtSlam.Execution;
using CtSlam.Formats.Text;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace CtSlam.Formats.Velodyne;

/// <summary>One laser's corrections, in radians and metres.</summary>
/// <param name="Elevation">Above the horizontal.</param>
/// <param name="Azimuth">Anticlockwise from the block's azimuth.</param>
/// <param name="Distance">To add to a far range.</param>
/// <param name="NearDistanceX">To add to a near one, for its part across the sensor; zero if not calibrated.</param>
/// <param name="NearDistanceY">The same for its part along the sensor.</param>
/// <param name="Up">The laser's offset at right angles to its beam.</param>
/// <param name="Left">Its offset sideways.</param>
internal sealed record VelodyneLaser(
    double Elevation, double Azimuth, double Distance = 0, double NearDistanceX = 0, double NearDistanceY = 0,
    double Up = 0, double Left = 0);

/// <summary>A unit's lasers, by their numbers in the packets, and its unit of distance where the file states one.</summary>
internal sealed record VelodyneCalibration(double? RangeStepMetres, IReadOnlyList<VelodyneLaser> Lasers)
{
    public static string[] Extensions => [".xml", ".yaml", ".yml"];

    /// <summary>Velodyne's db.xml, in degrees and centimetres, or the ROS driver's YAML, in radians and metres.</summary>
    public static VelodyneCalibration Parse(string path, string text)
    {
        try
        {
            VelodyneCalibration calibration = text.AsSpan().TrimStart().StartsWith('<') ? ParseXml(text) : ParseYaml(text);
            if (calibration.RangeStepMetres is < 0.0005 or > 0.02
                || calibration.Lasers.Any(laser => Math.Abs(laser.Elevation) > Math.PI / 2))
                throw new InvalidDataException("its elevations or its unit of distance are out of range");
            return calibration;
        }
        // YamlDotNet's scanner reports some faults as invalid operations or arguments.
        catch (Exception failure) when (
            failure is XmlException or YamlException or InvalidDataException or InvalidOperationException or ArgumentException)
        {
            long? number = (failure as XmlException)?.LineNumber ?? (failure as YamlException)?.Start.Line;
            string? line = number is null ? null : $"line {number}";
            string cause = failure is InvalidDataException ? failure.Message : "it is not valid XML or YAML";
            throw new InputException(
                path, line, cause, "Give the db.xml that came with the sensor, or the ROS driver's YAML made from it.", failure);
        }
    }

    private static VelodyneCalibration ParseXml(string text)
    {
        using XmlReader reader = XmlReader.Create(
            new StringReader(text.TrimStart()), new() { DtdProcessing = DtdProcessing.Ignore });
        XDocument document = XDocument.Load(reader);
        // Files of the smaller models have 64 entries too, the spare ones switched off.
        List<string> enabled = [.. document.Descendants("enabled_").Elements("item").Select(item => item.Value.Trim())];
        IEnumerable<Func<string, string?>> lasers = document.Descendants("px")
            .Where((_, index) => enabled.ElementAtOrDefault(index) != "0")
            .Select(laser => (Func<string, string?>)(key => laser.Element(key)?.Value));
        string[] keys =
        [
            "id_", "vertCorrection_", "rotCorrection_", "distCorrection_", "distCorrectionX_", "distCorrectionY_",
            "vertOffsetCorrection_", "horizOffsetCorrection_",
        ];
        return Build(document.Descendants("distLSB_").FirstOrDefault()?.Value, lasers, keys, Math.PI / 180, 0.01);
    }

    private static VelodyneCalibration ParseYaml(string text)
    {
        static YamlNode? Child(YamlNode? node, string key) =>
            node is YamlMappingNode mapping && mapping.Children.TryGetValue(key, out YamlNode? child) ? child : null;
        YamlNode? root = YamlText.Parse(text);
        IEnumerable<Func<string, string?>> lasers = (Child(root, "lasers") as YamlSequenceNode ?? [])
            .Select(laser => (Func<string, string?>)(key => (Child(laser, key) as YamlScalarNode)?.Value));
        string[] keys =
        [
            "laser_id", "vert_correction", "rot_correction", "dist_correction", "dist_correction_x", "dist_correction_y",
            "vert_offset_correction", "horiz_offset_correction",
        ];
        return Build((Child(root, "distance_resolution") as YamlScalarNode)?.Value, lasers, keys, 1, 1);
    }

    /// <summary>The keys are of the laser's number, then of <see cref="VelodyneLaser"/>'s values in their order.</summary>
    private static VelodyneCalibration Build(
        string? step, IEnumerable<Func<string, string?>> entries, string[] keys, double radians, double metres)
    {
        const int RequiredKeys = 2;
        double[] Row(Func<string, string?> entry) =>
            [.. keys.Select((key, i) => Number(key, entry(key) ?? (i < RequiredKeys ? "" : "0")))];
        List<double[]> rows = [.. entries.Select(Row).OrderBy(row => row[0])];
        if (rows.Count == 0)
            throw new InvalidDataException("it lists no lasers");
        if (rows.Where((row, index) => row[0] != index).Any())
            throw new InvalidDataException("its lasers are not numbered from 0 without gaps or repeats");
        List<VelodyneLaser> lasers = rows.ConvertAll(r => new VelodyneLaser(
            radians * r[1], radians * r[2], metres * r[3], metres * r[4], metres * r[5], metres * r[6], metres * r[7]));
        return new(step is null ? null : metres * Number("unit of distance", step), lasers);
    }

    private static double Number(string key, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && Math.Abs(value) < 1e4
            ? value
            : throw new InvalidDataException($"a {key} is {(text == "" ? "missing" : "not a number in range")}");
}
