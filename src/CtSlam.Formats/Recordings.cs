using CtSlam.Execution;
using CtSlam.Formats.Captures;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Kitti;
using CtSlam.Formats.RangeImages;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Ros;
using CtSlam.Formats.Sources;

namespace CtSlam.Formats;

/// <summary>Opens recordings of every format that CtSlam reads.</summary>
public static class Recordings
{
    /// <summary>Each format's opener, tried in this order. It returns null for input that is not of its kind.</summary>
    private static readonly Func<OpenRequest, RecordingSource?>[] Formats =
    [
        KittiRawDrive.TryOpen,
        KittiOdometrySequence.TryOpen,
        BagRecording.TryOpen,
        CaptureRecording.TryOpen,
        RangeImageFolder.TryOpen,
        ScanFolder.TryOpen,
    ];

    /// <summary>Finds out what the input is and opens it. No file is held open between reads.</summary>
    /// <param name="paths">A file, a folder, or the parts of one drive in any order.</param>
    /// <param name="settings">What the input does not say about itself.</param>
    /// <param name="context">Takes each note and warning once, however often the recording is streamed.</param>
    /// <exception cref="InputException">The input is missing, of an unknown kind or unusable.</exception>
    public static Recording Open(IReadOnlyList<string> paths, ReadSettings? settings = null, RunContext? context = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count, nameof(paths));
        if (paths.FirstOrDefault(path => !Path.Exists(path)) is string missing)
            throw new InputException(missing, null, "there is no such file or folder", "Check the path.");

        OpenRequest request = new(paths, settings ?? new(), WithoutRepeats(context ?? new()));
        return InputFiles.Guard(paths[0], () => new Recording(Recognise(request), request.Settings, request.Context)
        {
            OpenedFrom = ([.. paths], request.Settings),
        });
    }

    private static RecordingSource Recognise(OpenRequest request)
    {
        if (TryEachFormat(request) is RecordingSource source)
            return source;
        if (request.Folder is string folder && NestedDrives.FindOnly(folder) is string inner
            && TryEachFormat(request with { Paths = [inner] }) is RecordingSource nested)
        {
            return nested;
        }
        throw UnknownInput.Explain(request.Paths);
    }

    private static RecordingSource? TryEachFormat(OpenRequest request) =>
        Formats.Select(open => open(request)).FirstOrDefault(source => source is not null);

    private static RunContext WithoutRepeats(RunContext context)
    {
        HashSet<string> said = [];
        Action<string> Once(Action<string> say) => sentence =>
        {
            lock (said)
            {
                if (said.Add(sentence))
                    say(sentence);
            }
        };
        return context with { Warn = Once(context.Warn), Distrust = Once(context.Distrust), Note = Once(context.Note) };
    }
}
