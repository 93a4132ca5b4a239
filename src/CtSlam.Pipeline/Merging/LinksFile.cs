using System.IO.Hashing;
using System.Text.Json.Serialization;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Places;

namespace CtSlam.Pipeline.Merging;

/// <summary>What aligning one drive against those before it found.</summary>
/// <param name="FormatVersion">See <see cref="NewestVersion"/>.</param>
/// <param name="Digest">Tells whether those drives are still the same.</param>
/// <param name="Seconds">How long it took.</param>
/// <param name="Search">The loop constraints.</param>
internal sealed record LinksFile(int FormatVersion, string Digest, double Seconds, LoopSearch Search)
{
    public const int NewestVersion = 1;

    /// <summary>For each member, a digest of its submaps and of those of all before it.</summary>
    public static string[] Digests(IEnumerable<Member> members)
    {
        XxHash64 hash = new();
        return [.. members.Select(member =>
        {
            hash.Append(BitConverter.GetBytes(new SubmapFolder(member.Folder.Path).ReadChecksum()));
            return Convert.ToHexStringLower(hash.GetCurrentHash());
        })];
    }

    public static LinksFile? ReadIfThere(string path) =>
        File.Exists(path) ? JsonFile.Read(path, NewestVersion, LinksJson.Default.LinksFile) : null;

    public void Write(string path) => JsonFile.WriteSealed(path, this, LinksJson.Default.LinksFile);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    Converters = [typeof(PoseConverter)])]
[JsonSerializable(typeof(LinksFile))]
internal sealed partial class LinksJson : JsonSerializerContext;
