using System.Text;
using System.Text.Json.Nodes;

namespace CtSlam.Formats.Tests.Fuzzing;

/// <summary>Damages JSON as a careless script does: it stays JSON, and so gets past the parser to what uses it.</summary>
internal static class JsonMutator
{
    private static readonly string[] Values =
    [
        "null", "0", "-1", "1", "99", "2147483647", "1e300", "-1e300", "9e9", "1e-300", "\"\"", "\"..\"", "\"NaN\"",
        "\"a\\u0000b\"", "true", "false", "[]", "{}", "[null]",
    ];

    /// <summary>One time in three it is the bytes that are damaged.</summary>
    public static byte[] Mutate(byte[] valid, Random random)
    {
        if (random.Next(3) == 0)
            return Mutator.Mutate(valid, random);
        JsonNode root = JsonNode.Parse(valid)!;
        for (int changes = 1 + random.Next(2); changes > 0; changes--)
            Change(root, random);
        return Encoding.UTF8.GetBytes(root.ToJsonString(new() { WriteIndented = true }));
    }

    private static void Change(JsonNode parent, Random random)
    {
        JsonNode?[] children = parent switch
        {
            JsonObject keys => [.. keys.Select(pair => pair.Value)],
            JsonArray items => [.. items],
            _ => [],
        };
        if (children.Length == 0)
            return;
        int index = random.Next(children.Length);
        if (children[index] is JsonObject or JsonArray && random.Next(4) > 0)
            Change(children[index]!, random);
        else if (random.Next(4) > 0)
            parent[index] = JsonNode.Parse(Values[random.Next(Values.Length)]);
        else if (parent is JsonArray items)
            items.RemoveAt(index);
        else
            parent.AsObject().RemoveAt(index);
    }
}
