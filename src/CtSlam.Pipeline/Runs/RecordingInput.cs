using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Runs;

/// <summary>A recording as a call names it: by its files, or as an object.</summary>
/// <param name="Paths">What must not be written to. For a caller's own recording, its name, which is usually its path.</param>
internal sealed record RecordingInput(IReadOnlyList<string> Paths)
{
    private IRecording? Own { get; init; }

    private ReadSettings? OpenedWith { get; init; }

    /// <summary>What <c>run.json</c> calls it.</summary>
    public IReadOnlyList<string> FullPaths =>
    [
        .. Paths.Select(path =>
            Own is null || Path.Exists(path) ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) : path),
    ];

    /// <summary>One that was opened from files is opened again, so that the call has its files and its warnings.</summary>
    public static RecordingInput Of(IRecording recording) => recording is Recording { OpenedFrom: { } opened }
        ? new(opened.Paths) { OpenedWith = opened.Settings }
        : new([recording.Name]) { Own = recording };

    /// <summary>How it is to be read. Settings that cannot apply to it are refused, never ignored.</summary>
    /// <param name="asked">What the call asks for, if anything.</param>
    /// <param name="inherited">How an earlier run read it, of which only what applies is taken.</param>
    public ReadSettings Resolve(ReadSettings? asked, ReadSettings? inherited = null)
    {
        if (OpenedWith is not null)
        {
            return asked is null || asked == new ReadSettings() || asked == OpenedWith ? OpenedWith : throw new InputException(
                Paths[0], null, "it is open already, with read settings of its own", "Give these to Recordings.Open instead.");
        }
        ReadSettings read = asked ?? inherited ?? new();
        ReadSettings range = new() { First = read.First, Count = read.Count, Exclude = read.Exclude };
        if (Own is not null && asked is not null && asked != range)
        {
            throw new InputException(
                Paths[0], null,
                "of the read settings, only First, Count and Exclude apply to a recording that is not read from files",
                "Leave the others out.");
        }
        return Own is null ? read : range;
    }

    public IRecording Open(ReadSettings read, RunContext context) => Own is null
        ? Recordings.Open(Paths, read, context)
        : new OwnRecording(Own, read.First, read.Count, context) { Excluded = Exclusions.Of(read) };
}
