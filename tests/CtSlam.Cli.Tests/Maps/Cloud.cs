using CtSlam.Formats.Clouds;
using CtSlam.Formats.Points;
using CtSlam.Geometry;

namespace CtSlam.Cli.Tests.Maps;

/// <summary>A PLY or LAS file's fields, read whole.</summary>
internal sealed class Cloud
{
    private readonly OrderedDictionary<string, List<double>> columns = [];

    public Cloud(string path)
    {
        using var reader = CloudWriter.IsLas(path) ? LasReader.Open(path) : PlyReader.Open(path);
        foreach (var field in reader.Layout.Fields)
            columns[field.Name] = [];
        foreach (var block in reader.ReadBlocks())
        {
            var values = new double[block.Length / reader.Layout.Stride];
            foreach (var field in reader.Layout.Fields)
            {
                reader.Layout.Read(field, block.Span, values.AsSpan());
                columns[field.Name].AddRange(values);
            }
        }
    }

    public IEnumerable<string> Names => columns.Keys;

    public List<Vec3> Positions => Vectors("x", "y", "z");

    public List<double> this[string name] => columns[name];

    public List<Vec3> Vectors(string x, string y, string z) =>
        [.. this[x].Zip(this[y], this[z]).Select(p => new Vec3(p.First, p.Second, p.Third))];
}
