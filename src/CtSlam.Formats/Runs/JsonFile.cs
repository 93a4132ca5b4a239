using System.IO.Hashing;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using CtSlam.Execution;

namespace CtSlam.Formats.Runs;

/// <summary>The JSON files that the program stores. Each is an object with a <c>format_version</c>.</summary>
internal static class JsonFile
{
    public const string VersionKey = "format_version";
    private const string ChecksumKey = "checksum";

    // The default encoder is meant for HTML, and would escape every quote and accent in a path or a warning.
    private static readonly JsonWriterOptions Layout =
        new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void Write<T>(string path, T value, JsonTypeInfo<T> type) =>
        Write(path, writer => JsonSerializer.Serialize(writer, value, type));

    /// <summary>
    /// For work in progress, whose numbers are taken on trust: the last key is a checksum of all before it. The first release
    /// wrote none.
    /// </summary>
    public static void WriteSealed<T>(string path, T value, JsonTypeInfo<T> type) => AtomicFile.Write(path, stream =>
    {
        using MemoryStream body = new();
        WriteTo(body, writer => JsonSerializer.Serialize(writer, value, type));
        body.SetLength(body.Length - "\n}\n".Length);
        body.Write(",\n  "u8);
        string checksum = ChecksumOf(body.GetBuffer().AsSpan(0, (int)body.Length));
        body.Write(Encoding.UTF8.GetBytes($"\"{ChecksumKey}\": \"{checksum}\"\n}}\n"));
        body.WriteTo(stream);
    });

    public static void Write(string path, Action<Utf8JsonWriter> write) =>
        AtomicFile.Write(path, stream => WriteTo(stream, write));

    /// <summary>The same layout as text, for standard output.</summary>
    public static string Format(Action<Utf8JsonWriter> write)
    {
        using MemoryStream stream = new();
        WriteTo(stream, write);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    /// <summary>Refuses a file that is missing, damaged or of a version later than <paramref name="newestVersion"/>.</summary>
    public static T Read<T>(string path, int newestVersion, JsonTypeInfo<T> type) =>
        Read(path, newestVersion, json => JsonSerializer.Deserialize(json, type)!);

    public static T Read<T>(string path, int newestVersion, Func<ReadOnlySpan<byte>, T> parse)
    {
        const string Remedy = "Restore it, or make it again with the command that wrote it.";
        if (!File.Exists(path))
            throw new InputException(path, null, "there is no such file", Remedy);
        ReadOnlySpan<byte> json = File.ReadAllBytes(path);
        json = json.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;
        try
        {
            int version = Inspect(json);
            return version <= newestVersion ? parse(json) : throw new InputException(
                path, null, $"it has format version {version}, and this program reads up to {newestVersion}", "Update CtSlam.");
        }
        catch (Exception damage)
            when (damage is JsonException or InvalidOperationException or FormatException or ArgumentException
            or OverflowException)
        {
            string? place = damage is JsonException { LineNumber: { } line } ? $"line {line + 1}" : null;
            string cause =
                damage.Message.Split([" LineNumber:", " Path:", " (Parameter"], StringSplitOptions.None)[0].TrimEnd('.');
            throw new InputException(path, place, $"it is damaged ({cause})", Remedy, damage);
        }
    }

    private static void WriteTo(Stream stream, Action<Utf8JsonWriter> write)
    {
        using (Utf8JsonWriter writer = new(stream, Layout))
            write(writer);
        stream.WriteByte((byte)'\n');
    }

    /// <summary>Refuses what the serialiser would let through to fail later, and returns the format's version.</summary>
    private static int Inspect(ReadOnlySpan<byte> json)
    {
        int? version = null;
        bool afterKey = false;
        for (Utf8JsonReader reader = new(json); reader.Read(); afterKey = reader.TokenType == JsonTokenType.PropertyName)
        {
            if (reader.TokenType == JsonTokenType.Null && !afterKey)
                throw new JsonException("a list holds a null");
            if (reader.TokenType is not (JsonTokenType.PropertyName or JsonTokenType.String))
                continue;
            // Getting the text also finds what is not Unicode.
            string text = reader.GetString()!;
            if (text.Contains('\0'))
                throw new JsonException("a text holds a null character");
            if (reader.TokenType != JsonTokenType.PropertyName || reader.CurrentDepth != 1)
                continue;
            ReadOnlySpan<byte> before = json[..(int)reader.TokenStartIndex];
            if (text == VersionKey && reader.Read())
                version = reader.GetInt32();
            else if (text == ChecksumKey && reader.Read() && reader.GetString() != ChecksumOf(before))
                throw new JsonException("its checksum does not match");
        }
        return version ?? throw new JsonException($"it has no \"{VersionKey}\"");
    }

    private static string ChecksumOf(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(XxHash3.Hash(bytes));
}
