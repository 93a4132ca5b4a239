using CtSlam.Execution;

namespace CtSlam.Pipeline.Batch;

/// <summary>Where and how a batch's jobs run. None of this changes its results.</summary>
public sealed record EngineOptions
{
    /// <summary>Whether the jobs are submitted to Slurm, or run on this machine.</summary>
    public bool OnSlurm { get; init; }

    /// <summary>On this machine: how many jobs run at once; unset for one to every four threads.</summary>
    public int? JobsAtOnce { get; init; }

    /// <summary>On Slurm: options of <c>sbatch</c> for every job, such as <c>--partition=short</c>.</summary>
    public IReadOnlyList<string> SbatchOptions { get; init; } = [];

    /// <summary>On Slurm: whether to wait for the jobs, or to return once they are submitted.</summary>
    public bool Wait { get; init; } = true;

    /// <summary>The path of <c>ctslam</c> on every node; unset for the one beside the running program.</summary>
    public string? Program { get; init; }

    /// <summary>An image whose own <c>ctslam</c> runs each job, in place of <see cref="Program"/>.</summary>
    public string? Container { get; init; }

    /// <summary>Whether Slurm's Pyxis runs that image, and not Apptainer.</summary>
    public bool UsePyxis { get; init; }

    /// <summary>A container is given the folders of the files that the jobs read.</summary>
    internal IEngine Create(BatchFolder folder, IEnumerable<string> inputs, Action<string> warn)
    {
        if (UsePyxis && !OnSlurm)
        {
            throw new InputException(
                "--container-runtime", null, "Pyxis is part of Slurm", "Add --engine slurm, or use apptainer.");
        }
        string[] start = Container is not null
            ? JobProgram.InContainer(UsePyxis ? JobProgram.Pyxis : JobProgram.Apptainer, Container, folder.Root, inputs)
            : Program is not null ? [Program] : JobProgram.Self();
        string[] words = [.. start, BatchRun.JobCommand, folder.Root];
        return OnSlurm ? new SlurmEngine(folder, words, SbatchOptions, warn) : new LocalEngine(folder, words, JobsAtOnce);
    }
}
