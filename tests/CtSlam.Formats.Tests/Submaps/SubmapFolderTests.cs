using CtSlam.Execution;
using CtSlam.Formats.Submaps;
using CtSlam.Odometry;
using CtSlam.Places;
using CtSlam.Simulation;

namespace CtSlam.Formats.Tests.Submaps;

public sealed class SubmapFolderTests : IDisposable
{
    private readonly TemporaryFolder run = new();
    private readonly SubmapFolder folder;
    private readonly SubmapSet written;

    public SubmapFolderTests()
    {
        folder = new(run.Path);
        using SubmapWriter writer = new(folder);
        KeyframeBuilder inMemory = new();
        var drive = Scenes.Street() with { Seconds = 2, Imu = null };
        var odometry = LidarOdometry.Run(drive, new(), new(), sweep =>
        {
            writer.Add(sweep);
            inMemory.Add(sweep);
        });
        odometry = odometry with { WeakSpans = [new(drive.Start, drive.Start + 0.5, "naïve \"cause\"", Trusted: true)] };
        writer.Finish(odometry, new());
        written = SubmapSet.Of(inMemory.Finish(), odometry, new());
    }

    public void Dispose() => run.Dispose();

    [Fact]
    public void WhatIsReadIsWhatWasWrittenAlsoFromACopy()
    {
        SubmapFolder copy = new(run["copy"]);
        folder.CopyTo(copy);

        var read = copy.Read();

        Assert.True(written.Keyframes.Count > 1);
        Assert.Equal(
            written.Keyframes.Select(f => (f.Time, f.Start, f.End, f.CellMetres)),
            read.Keyframes.Select(f => (f.Time, f.Start, f.End, f.CellMetres)));
        Assert.Equal(written.Keyframes.SelectMany(f => f.Load().Flat), read.Keyframes.SelectMany(f => f.Load().Flat));
        Assert.Equal(written.Keyframes.SelectMany(f => f.Load().Rough), read.Keyframes.SelectMany(f => f.Load().Rough));
        Assert.Equal(
            written.Submaps.Select(s => (s.First, s.Count, s.BodyFromSubmap)),
            read.Submaps.Select(s => (s.First, s.Count, s.BodyFromSubmap)));
        Assert.Equal(written.Submaps.SelectMany(s => s.Descriptor.Values), read.Submaps.SelectMany(s => s.Descriptor.Values));
        Assert.Equal(written.WeakSpans, read.WeakSpans);
        Assert.Equal(2, Directory.GetFiles(run[SubmapFolder.Name]).Length);
    }

    [Fact]
    public void AnyChangedByteOrCutIsRefusedByName()
    {
        Random random = new(1);
        foreach (string path in new[] { folder.SubmapSetPath, folder.SurfelPath })
        {
            byte[] whole = File.ReadAllBytes(path);
            for (int trial = 0; trial < 60; trial++)
            {
                int at = trial < 24 ? trial : random.Next(whole.Length);
                File.WriteAllBytes(path, trial % 3 == 2 ? whole[..at] : [.. whole[..at], (byte)~whole[at], .. whole[(at + 1)..]]);
                Assert.StartsWith(
                    path, Assert.Throws<InputException>(() => folder.Read().Keyframes.Select(f => f.Load()).ToArray()).Message);
            }
            File.WriteAllBytes(path, whole);
        }
    }

    [Fact]
    public void AWriterThatIsNotFinishedLeavesNoFile()
    {
        new SubmapWriter(new(run["broken"])).Dispose();

        Assert.Empty(Directory.GetFiles(run["broken"], "*", SearchOption.AllDirectories));
        Assert.Contains("--odometry-only", Assert.Throws<InputException>(new SubmapFolder(run["broken"]).Read).Message);
    }
}
