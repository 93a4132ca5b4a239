using System.Numerics;
using CtSlam.Formats.Maps;
using CtSlam.Geometry;
using CtSlam.Pipeline.Report.Pages;

namespace CtSlam.Pipeline.Report;

internal static class MapView
{
    /// <summary>A sample of a folder's stored map, to be coloured by height, by intensity if it has any, or by time.</summary>
    /// <param name="folder">Of a run or a merge.</param>
    /// <param name="start">Where time counts from; null leaves that colouring out, as for drives on unrelated clocks.</param>
    /// <param name="paths">Drawn over the points.</param>
    public static Plot3d Of(string folder, Timestamp? start, IReadOnlyList<PlotPath> paths)
    {
        List<MapSample> sample = RunMap.Sample(folder, Plot3d.MostPoints);
        Vector3[] points = new Vector3[sample.Count];
        float[] heights = new float[sample.Count], intensities = new float[sample.Count], seconds = new float[sample.Count];
        for (int i = 0; i < points.Length; i++)
        {
            (Vec3 position, intensities[i], Timestamp time) = sample[i];
            (points[i], heights[i], seconds[i]) = (position.ToSingle(), (float)position.Z, (float)(time - (start ?? time)));
        }
        List<Shading> shadings = [new("Height", "m", heights, Palette.Viridis)];
        if (intensities.AsSpan().ContainsAnyExcept(0))
            shadings.Add(new("Intensity", "", intensities, Palette.Grey));
        if (start is not null)
            shadings.Add(new("Time", "s", seconds, Palette.Rainbow, ClippedShare: 0));
        return new Plot3d("", points, shadings) { Paths = paths };
    }
}
