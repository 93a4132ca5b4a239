using CtSlam.Simulation;

namespace CtSlam.Experiments.Degrading;

/// <summary>A recording with faults, and what they are.</summary>
internal sealed record Degraded(string Description, DegradedRecording Recording)
{
    public static OrderedDictionary<string, Func<DegradedRecording, Noise, Degraded>> Kinds { get; } = new()
    {
        ["dropped scans"] = StreamFaults.DroppedScans,
        ["gap"] = StreamFaults.Gap,
        ["fewer beams"] = ViewFaults.FewerBeams,
        ["narrow view"] = ViewFaults.NarrowView,
        ["short range"] = ViewFaults.ShortRange,
        ["thinning"] = ViewFaults.Thinning,
        ["weather"] = ViewFaults.Weather,
        ["traffic"] = ViewFaults.Traffic,
        ["own vehicle"] = ViewFaults.OwnVehicle,
        ["clock"] = StreamFaults.Clock,
        ["IMU"] = StreamFaults.Imu,
    };

    /// <summary>The fault, or the pair of faults.</summary>
    public string Kind { get; private init; } = "";

    /// <summary>One fault or, four times in ten, two. Half of the drives whose IMU is not at fault lose it.</summary>
    public static Degraded Draw(DegradedRecording clean, Noise noise)
    {
        string[] kinds = [.. Kinds.Keys.Where(kind => kind != "IMU" || clean.ReadImu() is not null)];
        string[] drawn = [.. kinds.Select(kind => (kind, Draw: noise.Between(0, 1))).OrderBy(one => one.Draw)
            .Select(one => one.kind).ToArray().Take(noise.Chance(0.4) ? 2 : 1)];
        bool keepsImu = (noise.Chance(0.5) || drawn.Contains("IMU")) && clean.ReadImu() is not null;
        Degraded all =
            new(keepsImu ? "IMU" : "no IMU", clean with { TrueTimes = [], ChangeImu = keepsImu ? clean.ChangeImu : null });
        foreach (string kind in drawn)
        {
            Degraded next = Kinds[kind](all.Recording, noise);
            all = next with { Description = $"{all.Description}; {next.Description}" };
        }
        return all with { Kind = drawn.Length == 1 ? drawn[0] : "two faults" };
    }
}
