using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation.Sensors;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Simulation;

/// <summary>Traces one lidar's sweeps, each column from the pose at its own firing time.</summary>
internal sealed class SweepTracer
{
    private const float MoverIntensity = 90;

    // Each effect has a stream of its own, so that turning one on changes no other.
    private const int LeafStream = 1, RainStream = 2, CalibrationStream = 3;
    private readonly SimulatedDrive drive;
    private readonly int lidarIndex;
    private readonly LidarModel lidar;
    private readonly Miscalibration? miscalibration;
    private readonly Fan fan;
    private readonly double[] staticRanges, dropRanges;

    public SweepTracer(SimulatedDrive drive, int lidarIndex)
    {
        (this.drive, this.lidarIndex, lidar) = (drive, lidarIndex, drive.LidarModels[lidarIndex]);
        fan = new([.. Enumerable.Range(0, lidar.Beams).Select(lidar.ElevationRadians)], lidar.MaxRangeMetres);
        staticRanges = new double[lidar.Beams];
        dropRanges = [.. Enumerable.Repeat(double.PositiveInfinity, lidar.Beams)];
        if (lidar.Errors is BeamErrors errors)
            miscalibration = new(lidar, errors, new(drive.Seed, lidarIndex, 0, CalibrationStream));
    }

    /// <summary>
    /// Points come column by column. For each, <paramref name="onMover"/> is told whether it hit something that moves.
    /// </summary>
    public Sweep Trace(int index, List<bool>? onMover = null)
    {
        double start = lidar.StartSeconds(index);
        Sweep sweep = new(lidar.Rays, lidar.HasRings)
        {
            Lidar = lidarIndex,
            Start = drive.Start + start,
            DurationSeconds = lidar.SweepSeconds,
        };
        Noise noise = new(drive.Seed, lidarIndex, index), rainNoise = new(drive.Seed, lidarIndex, index, RainStream);
        fan.LeafNoise = new(drive.Seed, lidarIndex, index, LeafStream);
        (Mover Mover, Bounds Swept)[] movers = MoversInSight(start);
        Pose? keyframeFromWorld =
            lidar.KeyframeHertz is null ? null : (drive.PoseAt(sweep.Middle) * lidar.BodyFromLidar).Inverse();
        int count = 0;
        for (int column = 0; column < lidar.Columns; column++)
        {
            double seconds = start + lidar.ColumnSeconds(column);
            Pose worldFromBody = drive.Path(seconds), worldFromLidar = worldFromBody * lidar.BodyFromLidar;
            Steering steering = lidar.Steer(column, seconds);
            fan.Aim(worldFromLidar * new Pose(steering.LidarFromColumn(), Vec3.Zero));
            CutSolids(movers, worldFromBody, seconds);
            for (int beam = 0; drive.Rain is not null && beam < dropRanges.Length; beam++)
                dropRanges[beam] = drive.Rain.NextRange(rainNoise);

            int first = count;
            count = WriteColumn(sweep, first, steering, worldFromLidar, noise, onMover);
            sweep.OffsetSeconds[first..count].Fill((float)lidar.ColumnSeconds(column));
            if (keyframeFromWorld is not null)
                Move(sweep, first, count, keyframeFromWorld.Value * worldFromLidar);
        }
        sweep.Truncate(count);
        if (keyframeFromWorld is not null)
            sweep.MakeRigid();
        return sweep;
    }

    private static void Move(Sweep sweep, int first, int end, in Pose keyframeFromLidar)
    {
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        for (int i = first; i < end; i++)
        {
            Vec3 point = keyframeFromLidar * new Vec3(x[i], y[i], z[i]);
            (x[i], y[i], z[i]) = ((float)point.X, (float)point.Y, (float)point.Z);
        }
    }

    private (Mover, Bounds)[] MoversInSight(double start)
    {
        const double MarginMetres = 10;
        Vec3 position = drive.Path(start).Translation;
        return
        [
            .. drive.Movers
                .Select(mover => (mover, swept: mover.At(start).Bounds().Union(mover.At(start + lidar.SweepSeconds).Bounds())))
                .Where(pair => pair.swept.SignedDistanceTo(position) < lidar.MaxRangeMetres + MarginMetres),
        ];
    }

    private void CutSolids((Mover Mover, Bounds Swept)[] movers, in Pose worldFromBody, double seconds)
    {
        drive.World.Cut(fan);
        fan.Ranges[..lidar.Beams].CopyTo(staticRanges);
        foreach ((Mover mover, Bounds swept) in movers)
        {
            if (fan.Touches(swept))
                fan.Cut(mover.At(seconds));
        }
        for (int i = 0; i < drive.Carried.Count; i++)
            fan.Cut(drive.Carried[i].Transformed(worldFromBody));
    }

    private int WriteColumn(Sweep sweep, int count, Steering steering, in Pose worldFromLidar, Noise noise, List<bool>? onMover)
    {
        (double sin, double cos) = Math.SinCos(steering.AzimuthRadians);
        (double sinTilt, double cosTilt) = Math.SinCos(steering.TiltRadians);
        Steering reported = miscalibration?.Report(steering) ?? steering;
        Vec3 forward = worldFromLidar.Rotation * new Vec3(cos, sin, 0), up = worldFromLidar.Rotation * Vec3.UnitZ;
        ReadOnlySpan<double> ranges = fan.Ranges, cosines = fan.Cosines, sines = fan.Sines;
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z, intensity = sweep.Intensity;
        Span<ushort> rings = sweep.Ring;
        for (int beam = 0; beam < staticRanges.Length; beam++)
        {
            bool onDrop = dropRanges[beam] < ranges[beam];
            double range = onDrop ? dropRanges[beam] : ranges[beam];
            if (range < lidar.MinRangeMetres || range > lidar.MaxRangeMetres)
                continue;
            double cosUp = cosines[beam] * cosTilt - sines[beam] * sinTilt;
            double sinUp = sines[beam] * cosTilt + cosines[beam] * sinTilt;
            double measured = range + lidar.RangeNoiseMetres * noise.Normal(), level = measured * cosUp;
            Vec3 point = miscalibration is null
                ? new(level * cos, level * sin, measured * sinUp)
                : miscalibration.Report(reported, beam, measured);
            (x[count], y[count], z[count]) = ((float)point.X, (float)point.Y, (float)point.Z);
            bool moves = range < staticRanges[beam];
            intensity[count] = onDrop ? Rain.Intensity
                : moves ? MoverIntensity
                : Texture.At(worldFromLidar.Translation + range * (cosUp * forward + sinUp * up));
            if (sweep.HasRings)
                rings[count] = (ushort)beam;
            count++;
            onMover?.Add(moves);
        }
        return count;
    }
}
