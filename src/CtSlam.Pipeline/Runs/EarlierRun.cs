using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Runs;

/// <summary>What <c>--resume</c> can keep of the run that is in the output folder.</summary>
internal static class EarlierRun
{
    /// <summary>That run's summary, if it is the run that is asked for and has finished.</summary>
    public static RunSummary? Finished(RunRequest request) =>
        request.Resume && RunFiles.SummaryIn(request.Folder) is { Status: RunStatus.Finished } summary
        && Accept(request, Difference(summary, request) ?? Gone(RunFiles.FirstMissing(request.Folder, summary))) ? summary : null;

    /// <summary>Its checkpoint, if it is the run that is asked for and has one.</summary>
    public static Checkpoint? Unfinished(RunRequest request, string inputDigest, RunContext context)
    {
        bool exists = request.Folder.Has(RunFolder.CheckpointName);
        if (exists && !request.Resume && !request.Force)
            context.Note($"{request.Output} holds an unfinished run, which starts again; --resume would have gone on with it.");
        if (!exists || !request.Resume)
            return null;

        Checkpoint checkpoint;
        try
        {
            checkpoint = request.Folder.ReadCheckpoint();
        }
        catch (InputException)
        {
            context.Note($"{request.Folder.PathOf(RunFolder.CheckpointName)} cannot be read, so the run starts again.");
            return null;
        }
        string? difference = Difference(checkpoint.Summary, request)
            ?? (checkpoint.InputDigest == inputDigest ? null : "the recording has changed")
            ?? (checkpoint.Summary.Version == Release.Version ? null : $"version {checkpoint.Summary.Version} began it")
            ?? Gone(checkpoint.Files.FirstOrDefault(name => !request.Folder.Has(name)));
        return Accept(request, difference) ? checkpoint : null;
    }

    private static string? Gone(string? name) => name is null ? null : $"its {name} is gone";

    private static string? Difference(RunSummary earlier, RunRequest request) =>
        earlier.Inputs.Order().SequenceEqual(request.Input.FullPaths.Order())
            ? SettingsJson.Difference(earlier.Settings, request.Settings) ?? ChangedFile(earlier, request)
            : $"its input was {string.Join(", ", earlier.Inputs)}";

    private static string? ChangedFile(RunSummary earlier, RunRequest request) => InputDigest.OfFiles(request.SideFiles)
        .Where(file => earlier.FileDigests.TryGetValue(file.Key, out string? then) && then != file.Value)
        .Select(file => $"{file.Key} has changed")
        .FirstOrDefault();

    private static bool Accept(RunRequest request, string? difference) => difference is null || request.Force
        ? difference is null
        : throw new InputException(
            request.Output, null, $"the run in it cannot be resumed: {difference}",
            "Repeat the first call, or add --force to start again.");
}
