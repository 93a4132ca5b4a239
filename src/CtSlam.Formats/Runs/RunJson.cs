using System.Text.Json.Serialization;

namespace CtSlam.Formats.Runs;

/// <summary>Serialisers made at compile time, which start much sooner than reflection.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    AllowDuplicateProperties = false,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    Converters =
    [
        typeof(TimestampConverter), typeof(Vec3Converter), typeof(TwistConverter), typeof(PoseConverter),
        typeof(TrajectoryConverter), typeof(ImuBiasConverter),
    ])]
[JsonSerializable(typeof(RunSummary))]
[JsonSerializable(typeof(Checkpoint))]
[JsonSerializable(typeof(StoredUncertainty))]
[JsonSerializable(typeof(StoredCovariance))]
internal sealed partial class RunJson : JsonSerializerContext;
