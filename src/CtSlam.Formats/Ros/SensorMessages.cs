using CtSlam.Formats.Streams;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Ros;

/// <summary>sensor_msgs/Imu and sensor_msgs/NavSatFix.</summary>
internal static class SensorMessages
{
    /// <summary>Null if the message says that it lacks rates or accelerations, by a covariance that starts with -1.</summary>
    public static ImuSample? ReadImu(Headed message)
    {
        WireReader body = message.Body;
        _ = (body.Vector(), body.Float64(), Diagonal(ref body)); // The orientation is a filter's guess.
        (Vec3 rate, Vec3 rateVariance) = (body.Vector(), Diagonal(ref body));
        (Vec3 force, Vec3 forceVariance) = (body.Vector(), Diagonal(ref body));
        // Some drivers set -1 to mean only that the covariance is unknown, so the values decide.
        bool lacksHalf = (rateVariance.X == -1 && rate == Vec3.Zero) || (forceVariance.X == -1 && force == Vec3.Zero);
        return lacksHalf ? null : new(message.Stamp, rate, force);
    }

    /// <summary>Null if the receiver had no fix. An altitude of NaN means that it had none.</summary>
    public static GnssFix? ReadFix(Headed message)
    {
        WireReader body = message.Body;
        (sbyte status, _) = ((sbyte)body.UInt8(), body.UInt16());
        (double latitude, double longitude, double altitude) = body.Vector();
        (Vec3 variance, bool isKnown) = (Diagonal(ref body), body.UInt8() != 0);
        if (status < 0 || !(Math.Abs(latitude) <= 90 && Math.Abs(longitude) <= 360 && !double.IsInfinity(altitude)))
            return null;
        double sigma =
            Math.Sqrt(double.IsNaN(altitude) ? (variance.X + variance.Y) / 2 : (variance.X + variance.Y + variance.Z) / 3);
        GnssFix fix = new(message.Stamp, latitude, longitude, altitude);
        Vec3 sigmas = new(Math.Sqrt(variance.X), Math.Sqrt(variance.Y), Math.Sqrt(variance.Z));
        return isKnown && sigma > 0 && double.IsFinite(sigma)
            ? (double.IsNaN(altitude) ? fix : fix.WithSigmas(sigmas)) with { SigmaMetres = sigma }
            : fix;
    }

    private static Vec3 Diagonal(ref WireReader body) => new(body.Vector().X, body.Vector().Y, body.Vector().Z);
}
