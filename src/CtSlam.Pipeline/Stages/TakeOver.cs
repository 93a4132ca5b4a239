using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Stages;

/// <summary>What a run takes over from its source: the state after the last stage that stays as it was.</summary>
internal static class TakeOver
{
    /// <summary>The state to go on from, as the new run's own; null, with a note of why, if all must be done again.</summary>
    /// <exception cref="InputException">The source is a run of another recording.</exception>
    public static Checkpoint? Plan(RunState run, SourceRun source, string inputDigest, RunContext context)
    {
        string? changed = SettingsJson.ChangedKeys(source.Summary.Settings, run.Settings)
            .Concat(KeysOfChangedFiles(source.Summary, run.Summary)).MinBy(key => Rank(FirstStageOf(key)));
        string redone = changed is null ? "report" : FirstStageOf(changed);
        Checkpoint? state = redone == "odometry" ? null
            : Kept(source, redone, inputDigest) ?? FinishedState.Of(run, source, StagesBefore(redone), inputDigest);
        bool NeedsSubmaps(IStage stage) => stage is LoopsStage or LevelStage or RefineStage or LocalizeStage
            && stage.IsWanted(run.Settings) && !state.StagesDone.Contains(stage.Name);
        if (state is null || !state.Files.All(source.Folder.Has)
            || (!state.Files.Contains(SubmapFolder.Name) && run.Request.Stages.Any(NeedsSubmaps)))
        {
            context.Note($"nothing is taken over from {source.Folder.Path}: "
                + (redone == "odometry" ? $"{changed} has changed." : $"it lacks what the stage '{redone}' starts from."));
            return null;
        }
        if (source.Summary.Localization is { } placed && state.Summary.Localization is null)
            context.Warn($"{source.Folder.Path} was localised in {placed.Map}, and this run is not.");

        state = redone == "report" ? WithMap(state, source) : state;
        context.Note($"taken over from {source.Folder.Path}: {string.Join(", ", state.StagesDone)}.");
        RunSummary own = run.Summary;
        return state with
        {
            Files = [.. state.Files, .. state.StagesDone.Select(RunFolder.StageName).Where(source.Folder.Has)],
            Summary = state.Summary with
            {
                Version = own.Version,
                Inputs = own.Inputs,
                FileDigests = own.FileDigests,
                SideFiles = own.SideFiles,
                Settings = own.Settings,
                Seconds = own.Seconds,
            },
        };
    }

    /// <summary>Copies, so that neither run depends on the other.</summary>
    public static void CopyFiles(Checkpoint state, SourceRun source, RunFolder to)
    {
        foreach (string name in RunFiles.Existing(source.Folder, state.Files))
        {
            using FileStream file = File.OpenRead(source.Folder.PathOf(name));
            AtomicFile.Write(to.PathOf(name), file.CopyTo);
        }
    }

    /// <summary>The first stage that a setting bears on.</summary>
    private static string FirstStageOf(string key) => key.Split('.') switch
    {
        ["read" or "initial" or "odometry" or "texture", _] or ["adjust", "calibration"] => "odometry",
        ["stages", string stage] => stage,
        [string section, _] when Rank(section) >= 0 => section,
        _ => "refine",
    };

    private static int Rank(string stage) => RunPipeline.Stages.Select(known => known.Name).ToList().IndexOf(stage);

    private static IStage[] StagesBefore(string stage) => [.. RunPipeline.Stages.Take(Math.Min(Rank(stage), Rank("map")))];

    private static IEnumerable<string> KeysOfChangedFiles(RunSummary then, RunSummary now) =>
        from named in SettingsJson.FilesByKey(now.Settings)
        where then.FileDigests.TryGetValue(named.Path, out string? digest) && digest != now.FileDigests[named.Path]
        select named.Key;

    /// <summary>Null if the source kept no checkpoint from before that stage that this release can go on from.</summary>
    private static Checkpoint? Kept(SourceRun source, string redone, string inputDigest)
    {
        string? name = StagesBefore(redone).Select(stage => RunFolder.StageName(stage.Name)).LastOrDefault(source.Folder.Has);
        if (name is null || source.Summary.Version != Release.Version)
            return null;
        Checkpoint kept = source.Folder.ReadCheckpoint(name);
        return kept.InputDigest == inputDigest ? kept : throw FinishedState.OtherRecording(source);
    }

    private static Checkpoint WithMap(Checkpoint state, SourceRun source)
    {
        (MapStage map, RunSummary finished) = (new(), source.Summary);
        return finished.Map is null || RunFiles.FirstMissing(source.Folder, finished) is not null ? state : state with
        {
            StagesDone = [.. state.StagesDone, map.Name],
            Files = [.. state.Files, .. map.Outputs],
            Summary = finished,
        };
    }
}
