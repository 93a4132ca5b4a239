using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace CtSlam.Formats.Text;

internal static class YamlText
{
    /// <summary>Calibrations are flat; a parser that recurses must not be led down without end.</summary>
    private const int MostDepth = 16;

    /// <summary>The first document's root. Throws what the parser does, or an <see cref="InvalidDataException"/>.</summary>
    public static YamlNode? Parse(string text)
    {
        int depth = 0;
        for (Parser parser = new(new StringReader(text)); parser.MoveNext();)
        {
            if ((depth += parser.Current!.NestingIncrease) > MostDepth)
                throw new InvalidDataException("it is nested too deeply for a calibration");
        }
        YamlStream stream = [];
        stream.Load(new StringReader(text));
        return stream.Documents.FirstOrDefault()?.RootNode;
    }
}
