using System.ComponentModel;
using System.Reflection;
using CtSlam.Execution;
using CtSlam.Intensity;

namespace CtSlam.Pipeline.Settings;

/// <summary>How keypoints are found where only the surfaces' texture shows the distance travelled.</summary>
public sealed record TextureSettings
{
    private const string DetectorType = "CtSlam.SuperPoint.SuperPointDetector, CtSlam.SuperPoint";

    /// <summary>An ONNX file of SuperPoint, in a build that has it; unset for the built-in detector.</summary>
    [Description("An ONNX file of SuperPoint, in a build that has it; unset for the built-in detector.")]
    public string? SuperpointModel { get; init; }

    /// <summary>Null for the built-in detector. The caller disposes of any other.</summary>
    internal IKeypointDetector? OpenDetector()
    {
        if (SuperpointModel is not string model)
            return null;
        // Looked up by name, since only some builds carry it.
        Type type = Type.GetType(DetectorType) ?? throw new InputException(
            "texture.superpoint_model", null, "this build of ctslam has no SuperPoint",
            "Make one with 'dotnet publish src/CtSlam.Cli -c Release -p:SuperPoint=true -o DIR', or leave the setting out.");
        return (IKeypointDetector)type.GetConstructor([typeof(string)])!.Invoke(
            BindingFlags.DoNotWrapExceptions, null, [model], null);
    }
}
