using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Inspection;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Calls;

namespace CtSlam.Pipeline.Describing;

/// <summary>What is in a recording, what was inferred and what looks wrong, as <c>ctslam info</c> says it.</summary>
public sealed class RecordingInfo
{
    private readonly RecordingFacts facts;
    private readonly MessageLog log;

    private RecordingInfo(RecordingFacts facts, MessageLog log) => (this.facts, this.log) = (facts, log);

    /// <summary>A sentence about each thing that looks wrong.</summary>
    public IReadOnlyList<string> Warnings => log.Warnings;

    /// <summary>Examines a recording.</summary>
    /// <param name="recording">A file, a folder, or the parts of one drive.</param>
    /// <param name="settings">What the input does not say about itself.</param>
    /// <param name="whole">Whether to check every sweep and sample, however long that takes.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static RecordingInfo Of(
        IReadOnlyList<string> recording, ReadSettings? settings = null, bool whole = false, RunContext? context = null)
    {
        MessageLog log = new(context ?? new());
        log.Context.BeginStage("read");
        Recording opened = Recordings.Open(recording, settings, log.Context);
        return new(Workers.Unwrapped(() => RecordingFacts.Of(opened, whole, log.Context)), log);
    }

    /// <summary>For a person.</summary>
    public void WriteText(TextWriter writer) => FactsText.Write(writer, facts, log.Warnings.Count);

    /// <summary>For a script, with the warnings and the notes.</summary>
    public void WriteJson(TextWriter writer) =>
        writer.Write(JsonFile.Format(json => FactsJson.Write(json, facts, log.Warnings, log.Notes)));
}
