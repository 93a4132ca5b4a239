namespace CtSlam.Pipeline;

/// <summary>A run was cancelled, and its folder holds the results so far. Resuming it finishes them.</summary>
public sealed class RunInterruptedException : OperationCanceledException
{
    internal RunInterruptedException(string folder, CancellationToken cancellation)
        : base($"The results so far are in {folder}. Add --resume to the same call to finish them.", cancellation)
    {
    }
}
