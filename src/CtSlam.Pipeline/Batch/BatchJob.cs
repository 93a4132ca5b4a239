namespace CtSlam.Pipeline.Batch;

/// <summary>The kinds of job, in order. Each waits for all of the kind before.</summary>
internal enum BatchStep
{
    /// <summary>One for each recording.</summary>
    Run,

    /// <summary>One for each recording: its pair alignments with the others.</summary>
    Align,

    /// <summary>The one reduced problem over all drives.</summary>
    Solve,

    /// <summary>One for each share of the map's tiles.</summary>
    Tile,

    /// <summary>Joins the tiles and writes <c>run.json</c>.</summary>
    Finish,
}

internal readonly record struct BatchJob(BatchStep Step, int Index)
{
    public string StepName => Step.ToString().ToLowerInvariant();

    public override string ToString() => $"{StepName}-{Index:D4}";
}
