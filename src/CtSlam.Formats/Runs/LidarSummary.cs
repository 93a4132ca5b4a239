using System.Numerics;
using System.Text.Json;
using CtSlam.Adjustment;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Runs;

/// <summary>A lidar's extrinsics, and what was added to its returns.</summary>
internal sealed record LidarSummary(string Name, Pose BodyFromLidar)
{
    private const double MostDegrees = 5, MostMetres = 1;

    /// <summary>Null if they were not estimated, or the lidar has no rings.</summary>
    public IReadOnlyList<BeamSummary>? Beams { get; init; }

    /// <summary>What all beams got besides; null if it was not estimated.</summary>
    public CommonSummary? Common { get; init; }

    /// <summary>Which corrections this drive showed; the others are as they were given. Null if none were estimated.</summary>
    public IReadOnlyList<string>? Shown { get; init; }

    public LidarSummary With(AdjustedLidar lidar) => this with
    {
        Beams = lidar.Correction.Beams.Length == 0 ? null : [.. lidar.Correction.Beams.Select((beam, ring) =>
            new BeamSummary(ring, Degrees(beam.X), Degrees(beam.Y), Math.Round(beam.Z, 5) + 0.0))],
        Common = new(
            Degrees(lidar.Correction.Common[LidarCorrection.ElevationAt]),
            [.. lidar.Correction.Common[LidarCorrection.WavesAt..].Select(Degrees)]),
        Shown = [.. lidar.Shown.Select(error => JsonNamingPolicy.SnakeCaseLower.ConvertName(error.ToString()))],
    };

    /// <summary>Refuses numbers that no adjustment gives, naming the file that they came from.</summary>
    public LidarCorrection Correction(string path)
    {
        IReadOnlyList<BeamSummary> own = Beams ?? [];
        double[] common =
            Common is null ? new double[LidarCorrection.CommonSize] : [Common.ElevationDeg, 0, .. Common.AzimuthWavesDeg];
        if (common.Length != LidarCorrection.CommonSize
            || !common.Concat(own.SelectMany(beam => (double[])[beam.ElevationDeg, beam.AzimuthDeg]))
                .All(degrees => Math.Abs(degrees) <= MostDegrees)
            || !own.All(beam => beam.Ring is >= 0 and < SweepSampler.MostRings && Math.Abs(beam.RangeM) <= MostMetres))
        {
            throw new InputException(
                path, $"the lidar {Name}", "its corrections are out of range",
                $"Give four waves, angles within {MostDegrees} degrees, ranges within {MostMetres} m "
                + $"and rings under {SweepSampler.MostRings}.");
        }
        Vector3[] beams = new Vector3[own.Count == 0 ? 0 : own.Max(beam => beam.Ring) + 1];
        foreach (BeamSummary beam in own)
            beams[beam.Ring] = new(Radians(beam.ElevationDeg), Radians(beam.AzimuthDeg), (float)beam.RangeM);
        return new(Array.ConvertAll(common, Radians), beams);
    }

    private static double Degrees(float radians) => Math.Round(double.RadiansToDegrees(radians), 5) + 0.0;

    private static float Radians(double degrees) => (float)double.DegreesToRadians(degrees);
}

/// <summary>What was added to one ring.</summary>
internal sealed record BeamSummary(int Ring, double ElevationDeg, double AzimuthDeg, double RangeM);

/// <summary>An elevation, and the weights of cos a, sin a, cos 2a and sin 2a in what was added to the azimuth a.</summary>
internal sealed record CommonSummary(double ElevationDeg, IReadOnlyList<double> AzimuthWavesDeg);
