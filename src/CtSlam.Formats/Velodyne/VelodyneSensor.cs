using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Solving;

namespace CtSlam.Formats.Velodyne;

/// <summary>A Velodyne, as its packets show it.</summary>
/// <param name="Model">Its firing times.</param>
/// <param name="Calibration">Its beams.</param>
/// <param name="HasClock">Whether its packets carry times.</param>
internal sealed record VelodyneSensor(VelodyneModel Model, VelodyneCalibration Calibration, bool HasClock)
{
    /// <summary>How many packets <see cref="Identify"/> would like.</summary>
    public const int SamplePackets = 64;

    public double RangeStepMetres => Calibration.RangeStepMetres ?? Model.Nominal?.RangeStepMetres ?? 0.002;

    /// <summary>Finds the model from the banks, the product byte and the pace of the packets, and then its calibration.</summary>
    /// <param name="sample">The stream's first valid packets; at least one.</param>
    /// <param name="paths">The recording's files.</param>
    /// <param name="request">For the settings and messages.</param>
    public static VelodyneSensor Identify(IReadOnlyList<byte[]> sample, IReadOnlyList<string> paths, OpenRequest request)
    {
        List<double> stamps = [.. sample.Select(bytes => (double)new VelodynePacket(bytes).Microseconds)];
        double spacing = Median.Among(stamps.Zip(stamps.Skip(1), (a, b) => b - a).Where(gap => gap != 0).DefaultIfEmpty());
        bool hasClock = spacing is > 20 and < 5000;
        VelodyneModel model = FindModel(sample, hasClock ? spacing : double.NaN, paths[0], request.Context);

        SensorFiles files = new(request, paths, VelodyneCalibration.Extensions);
        VelodyneCalibration? calibration = model.Nominal is not null && files.Given.Count == 0 ? model.Nominal : files.Find(
            VelodyneCalibration.Parse, found => found.Lasers.Count == model.Lasers ? Fit.Likely : Fit.No,
            found => $"it has {found.Lasers.Count} lasers, but the packets come from a {model.Name}, which has {model.Lasers}");
        return calibration is not null ? new(model, calibration, hasClock) : throw new InputException(paths[0], null,
            $"it holds packets of an {model.Name}, each unit of which has its own calibration, and none was found",
            $"Put the unit's db.xml or ROS YAML file beside it, or {SensorFiles.HowToGive}.");
    }

    private static VelodyneModel FindModel(IReadOnlyList<byte[]> sample, double spacing, string path, RunContext context)
    {
        int topBank =
            Median.Among(sample.Select(bytes => Enumerable.Range(0, 8).Max(block => new VelodynePacket(bytes).Bank(block))));
        bool isDual = Median.Among(
            sample.Select(bytes => new VelodynePacket(bytes).Twin(1) >= 0 || new VelodynePacket(bytes).Twin(2) >= 0));
        byte product = Median.Among(sample.Select(bytes => new VelodynePacket(bytes).Product));
        VelodyneModel ByPace(params VelodyneModel[] models) =>
            double.IsNaN(spacing)
                ? models[0]
                : models.MinBy(model => Math.Abs(Math.Log(model.PacketMicroseconds(isDual) / spacing)))!;

        VelodyneModel? known = (topBank, product) switch
        {
            ( > 1, _) => ByPace(VelodyneModel.Vls128Early, VelodyneModel.Vls128Late),
            (1, _) => double.IsNaN(spacing) ? VelodyneModel.Hdl64ES1 : ByPace(VelodyneModel.Hdl64ES2, VelodyneModel.Hdl64ES3),
            // Early VLP-16s claim to be HDL-32Es.
            (_, 0x21) => ByPace(VelodyneModel.Hdl32E, VelodyneModel.Vlp16),
            (_, 0x22) => VelodyneModel.Vlp16,
            (_, 0x24) => VelodyneModel.PuckHiRes,
            (_, 0x28) => VelodyneModel.Vlp32C,
            _ => null,
        };
        if (known is not null)
            return known;
        VelodyneModel guess = ByPace(VelodyneModel.Hdl32E, VelodyneModel.Vlp16, VelodyneModel.Vlp32C);
        context.Warn($"{path}: the Velodyne packets' product byte, 0x{product:X2}, is not a known one; by their pace they are "
            + $"read as a {guess.Name}'s. If the sensor's beams differ, find its calibration and {SensorFiles.HowToGive}.");
        return guess;
    }
}
