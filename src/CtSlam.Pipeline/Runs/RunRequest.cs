using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Runs;

/// <summary>What to run, and where to.</summary>
internal sealed record RunRequest(RecordingInput Input, string Output, RunSettings Settings, IReadOnlyList<IStage> Stages)
{
    /// <summary>Whether to keep what an earlier run of the same input and settings completed.</summary>
    public bool Resume { get; init; }

    /// <summary>Whether results that are not kept may be overwritten.</summary>
    public bool Force { get; init; }

    /// <summary>A pose file for the report to compare with. The estimator never sees it.</summary>
    public string? Truth { get; init; }

    /// <summary>A finished run whose stages may be taken over.</summary>
    public SourceRun? From { get; init; }

    /// <summary>Whether to keep submaps even if no later stage uses them, since the run is to be merged.</summary>
    public bool NeedsSubmaps { get; init; }

    public RunFolder Folder => new(Output);

    /// <summary>The files beside the recording that the results depend on.</summary>
    public IEnumerable<string> SideFiles =>
        SettingsJson.Files(SettingsJson.Of(Settings)).Union(Stages.SelectMany(stage => stage.Inputs).Where(File.Exists));

    /// <summary>The side files and the truth, which may have been given as the folder that holds it.</summary>
    public IEnumerable<string> OtherInputs =>
        SideFiles.Concat(Truth is null ? [] : FilePairing.PlacesOfPoses(Truth).Where(File.Exists).Take(1));

    public IEnumerable<string> AllInputs => Input.Paths.Concat(OtherInputs);
}
