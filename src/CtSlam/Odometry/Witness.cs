using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>What one sweep saw and what it saw through, in the lidar's frame at its middle.</summary>
internal sealed class Witness : IDisposable
{
    private const int MostSamples = ViewProjector.BlockSize;

    private readonly DepthView view;
    private readonly ViewProjector samples = new();
    private readonly float[] areaShares;

    /// <summary>Copies the view, which is the sweep's own.</summary>
    public Witness(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar, DepthView original)
    {
        (Time, view) = (sweep.Middle, new(Pose.Identity, original.Seconds, original.FirstRow, original.Rows));
        original.Bytes.CopyTo(view.Bytes);

        Pose middleFromWorld = worldFromLidar(Time).Inverse();
        PatchDeskewer deskewer = new(sweep, time => middleFromWorld * worldFromLidar(time));
        ReadOnlySpan<Patch> patches = sweep.Patches;
        // Drawn by area, or a lorry alongside would outweigh the whole street.
        long whole = 0, passed = 0;
        foreach (ref readonly Patch patch in patches)
            whole += AreaOf(patch);
        List<float> shares = new(MostSamples);
        foreach (ref readonly Patch patch in patches)
        {
            long draws = ((passed + AreaOf(patch)) * MostSamples / whole) - (passed * MostSamples / whole);
            passed += AreaOf(patch);
            if (draws == 0)
                continue;
            ReachMetres += patch.Centroid.Length * draws / MostSamples;
            samples.Add(new Vector4(deskewer.Place(patch).Centroid.ToSingle(), 1));
            shares.Add((float)draws / MostSamples);
        }
        areaShares = [.. shares];
    }

    public Timestamp Time { get; }

    /// <summary>The mean range of its surfaces, by area.</summary>
    public double ReachMetres { get; }

    /// <summary>How the two sweeps' surfaces lie in each other's views, under a relative pose.</summary>
    public Visibility Against(Witness later, in Pose thisFromLater)
    {
        Visibility forth = later.SeenFrom(view, thisFromLater), back = SeenFrom(later.view, thisFromLater.Inverse());
        return new((forth.SeenThrough + back.SeenThrough) / 2, (forth.SeenAgain + back.SeenAgain) / 2);
    }

    public void Dispose() => view.Dispose();

    private static int AreaOf(in Patch patch) => 1 << 2 * patch.Level;

    private Visibility SeenFrom(DepthView other, in Pose otherFromThis)
    {
        samples.Turn(otherFromThis.ToSingle());
        samples.Project(other.Origins);
        ReadOnlySpan<byte> pixels = other.Pixels;
        ReadOnlySpan<int> places = samples.Places, levels = samples.Levels;
        (float through, float again) = (0, 0);
        for (int i = 0, firstPixel = other.FirstRow * DepthView.Columns; i < areaShares.Length; i++)
        {
            int pixel = DepthView.At(pixels, places[i] - firstPixel), beyond = pixel - levels[i];
            float share = pixel != DepthView.Unknown & levels[i] < FreeSpace.FarthestLevel ? areaShares[i] : 0;
            through += beyond > FreeSpace.ToleranceLevels ? share : 0;
            again += Math.Abs(beyond) <= FreeSpace.ToleranceLevels ? share : 0;
        }
        return new(through, again);
    }
}

/// <summary>Shares of a sweep's surfaces, by area. The rest was hidden from the other sweep, or out of its view.</summary>
/// <param name="SeenThrough">What the other's rays passed through.</param>
/// <param name="SeenAgain">What they ended on.</param>
internal readonly record struct Visibility(double SeenThrough, double SeenAgain)
{
    /// <summary>Sweeps that share next to nothing neither agree nor conflict.</summary>
    private const double PriorShare = 0.01, PriorConflict = 0.3;

    /// <summary>The share seen through, of all that can be told.</summary>
    public double Conflict => (SeenThrough + PriorShare * PriorConflict) / (SeenThrough + SeenAgain + PriorShare);
}
