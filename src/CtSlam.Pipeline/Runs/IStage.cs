using CtSlam.Execution;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Runs;

/// <summary>
/// A step of a run. A resumed run skips it, so it hands data to later steps only through <see cref="RunState"/> and its own
/// files.
/// </summary>
internal interface IStage
{
    /// <summary>Its name in progress lines and in the <c>seconds</c> of <c>run.json</c>.</summary>
    string Name { get; }

    /// <summary>Files that it reads and that no setting names. A run is not resumed once one has changed.</summary>
    IEnumerable<string> Inputs => [];

    /// <summary>
    /// The files and folders that it writes in the run folder. <see cref="RunFiles"/> knows the names within each folder.
    /// </summary>
    IEnumerable<string> Outputs => [];

    bool IsWanted(RunSettings settings) => true;

    /// <summary>Refuses bad input of its own before any stage has run.</summary>
    void Check(RunState run, RunContext context)
    {
    }

    /// <summary>When cancelled, it may leave partial results and return, or throw. It is then run again on resuming.</summary>
    void Run(RunState run, RunContext context);
}
