using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using CtSlam.Geometry;
using CtSlam.Inertial;

namespace CtSlam.Formats.Runs;

/// <summary>Seconds with nine decimals, read and written without passing through a double.</summary>
internal sealed class TimestampConverter : JsonConverter<Timestamp>
{
    public override Timestamp Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        new((long)Math.Round(reader.GetDecimal() * 1e9m));

    public override void Write(Utf8JsonWriter writer, Timestamp value, JsonSerializerOptions options) =>
        writer.WriteNumberValue(value.Nanoseconds * 0.000000001m);
}

/// <summary>A value as a list of numbers on one line, each with the digits that give back its bits.</summary>
internal abstract class NumbersConverter<T>(int count) : JsonConverter<T>
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        double[] numbers = new double[count];
        int found = 0;
        bool isList = reader.TokenType == JsonTokenType.StartArray;
        while (isList && reader.Read() && reader.TokenType == JsonTokenType.Number && found < count)
            numbers[found++] = reader.GetDouble();
        if (!isList || reader.TokenType != JsonTokenType.EndArray || found != count || !numbers.All(double.IsFinite))
            throw new JsonException($"expected a list of {count} finite numbers");
        return From(numbers);
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteRawValue(Format(value));

    public string Format(T value)
    {
        double[] numbers = new double[count];
        CopyTo(value, numbers);
        return $"[{string.Join(", ", numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)))}]";
    }

    public abstract T From(ReadOnlySpan<double> numbers);

    public abstract void CopyTo(T value, Span<double> numbers);
}

internal sealed class Vec3Converter() : NumbersConverter<Vec3>(3)
{
    public override Vec3 From(ReadOnlySpan<double> numbers) => Vec3.From(numbers);

    public override void CopyTo(Vec3 value, Span<double> numbers) => value.CopyTo(numbers);
}

internal sealed class TwistConverter() : NumbersConverter<Twist>(6)
{
    public override Twist From(ReadOnlySpan<double> numbers) => Twist.From(numbers);

    public override void CopyTo(Twist value, Span<double> numbers) => value.CopyTo(numbers);
}

/// <summary><c>x y z qx qy qz qw</c>, as in a TUM file.</summary>
internal sealed class PoseConverter() : NumbersConverter<Pose>(Size)
{
    public const int Size = 7;

    public override Pose From(ReadOnlySpan<double> numbers) =>
        new(Rotation.FromQuaternion(numbers[6], numbers[3], numbers[4], numbers[5]), Vec3.From(numbers));

    public override void CopyTo(Pose value, Span<double> numbers)
    {
        value.Translation.CopyTo(numbers);
        (numbers[3], numbers[4], numbers[5], numbers[6]) =
            (value.Rotation.X, value.Rotation.Y, value.Rotation.Z, value.Rotation.W);
    }
}

/// <summary>The gyroscope's three numbers, then the accelerometer's.</summary>
internal sealed class ImuBiasConverter() : NumbersConverter<ImuBias>(6)
{
    public override ImuBias From(ReadOnlySpan<double> numbers) => new(Vec3.From(numbers), Vec3.From(numbers[3..]));

    public override void CopyTo(ImuBias value, Span<double> numbers) => new Vec6(value.Gyro, value.Accel).CopyTo(numbers);
}
