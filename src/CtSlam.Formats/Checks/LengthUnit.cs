using CtSlam.Formats.Reading;

namespace CtSlam.Formats.Checks;

/// <summary>A unit that points seem to be in, since their ranges are no lidar's in metres.</summary>
/// <param name="Metres">The length of the unit.</param>
/// <param name="Doubt">A sentence for the user. Ranges rule metres out, but cannot prove which unit it is.</param>
internal sealed record LengthUnit(double Metres, string Doubt)
{
    /// <summary>Null if the first few clouds can be in metres.</summary>
    public static LengthUnit? Of(IReadOnlyList<CloudShape> clouds)
    {
        if (clouds.Count == 0 || clouds.Any(CanBeInMetres))
            return null;
        // Few lidars measure under a quarter of a metre, and few on the ground have most returns beyond 30 m.
        CloudShape cloud = clouds[0];
        bool isMillimetres = cloud.Range(0.02) > 1000 || (cloud.Range(0.02) > 250 && cloud.Range(0.5) > 1400);
        return new(isMillimetres ? 0.001 : 0.01,
            $"the points' median range is {Words.Number(Math.Round(cloud.Range(0.5)))}, so their unit cannot be metres. They are "
            + $"taken as {(isMillimetres ? "millimetres" : "centimetres")}, which is a guess: state the unit with "
            + "--set read.metres_per_unit=0.001 (millimetres), 0.01 (centimetres), 0.0254 (inches) or 1.");
    }

    /// <summary>
    /// A lidar with points all round it has some close by. One in the air has none, but its ranges are all of a size.
    /// </summary>
    private static bool CanBeInMetres(CloudShape cloud)
    {
        (double near, double middle, double far) = (cloud.Range(0.02), cloud.Range(0.5), cloud.Range(0.98));
        if (near < 25 || middle < 140 || cloud.IsFarOff)
            return true;
        return cloud.IsOneSided() && middle < 3000 && !(near > 100 && far > Math.Max(2500, 6 * near));
    }
}
