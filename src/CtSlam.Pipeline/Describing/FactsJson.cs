using System.Text.Json;
using CtSlam.Formats.Inspection;
using CtSlam.Geometry;

namespace CtSlam.Pipeline.Describing;

/// <summary>What <c>info --json</c> prints.</summary>
internal static class FactsJson
{
    public static void Write(Utf8JsonWriter json, RecordingFacts facts, IEnumerable<string> warnings, IEnumerable<string> notes)
    {
        json.WriteStartObject();
        json.WriteString("format", facts.Format);
        WriteObjects(json, "lidars", facts.Lidars, lidar =>
        {
            json.WriteString("name", lidar.Name);
            json.WriteNumber("sweeps", lidar.Sweeps);
            json.WriteNumber("sweeps_checked", lidar.SweepsChecked);
            WriteCadence(json, lidar.Cadence, lidar.Last);
            json.WriteNumber("first_sweep_points", lidar.FirstSweepPoints);
            json.WriteNumber("sweep_s", Math.Round(lidar.SweepSeconds, 6));
            json.WriteString("point_times", lidar.PointTimes);
        });
        WriteObjects(json, "imus", facts.Imus, imu =>
        {
            json.WriteString("name", imu.Name);
            json.WriteNumber("samples", imu.Samples);
            json.WriteNumber("samples_checked", imu.SamplesChecked);
            WriteCadence(json, imu.Cadence, imu.Last);
            json.WriteString("accel_unit", imu.AccelUnit);
            json.WriteString("gyro_unit", imu.GyroUnit);
            json.WriteNumber("clipped_samples", imu.ClippedSamples);
            json.WriteBoolean("has_mounting", imu.ImuFromBody is not null);
        });
        WriteArray(json, "gnss", facts.Gnss, json.WriteStringValue);
        WriteArray(json, "notes", notes, json.WriteStringValue);
        WriteArray(json, "warnings", warnings, json.WriteStringValue);
        json.WriteEndObject();
    }

    private static void WriteCadence(Utf8JsonWriter json, Cadence? cadence, Timestamp? last)
    {
        WriteNumber(json, "first_time", SecondsOf(cadence?.First));
        WriteNumber(json, "last_time", SecondsOf(last));
        WriteNumber(json, "rate_hz", cadence?.RateHertz is double rate ? Math.Round((decimal)rate, 3) : null);
        WriteObjects(json, "gaps", cadence?.Gaps ?? [], gap =>
        {
            WriteNumber(json, "after_time", SecondsOf(gap.After));
            json.WriteNumber("length_s", gap.Seconds);
        });
    }

    private static decimal? SecondsOf(Timestamp? time) => time?.Nanoseconds / 1e9m;

    private static void WriteNumber(Utf8JsonWriter json, string key, decimal? value)
    {
        if (value is decimal number)
            json.WriteNumber(key, number);
        else
            json.WriteNull(key);
    }

    private static void WriteObjects<T>(Utf8JsonWriter json, string key, IEnumerable<T> items, Action<T> writeKeys) =>
        WriteArray(json, key, items, item =>
        {
            json.WriteStartObject();
            writeKeys(item);
            json.WriteEndObject();
        });

    private static void WriteArray<T>(Utf8JsonWriter json, string key, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(key);
        foreach (T item in items)
            write(item);
        json.WriteEndArray();
    }
}
