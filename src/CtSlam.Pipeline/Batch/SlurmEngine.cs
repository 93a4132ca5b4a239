using System.Globalization;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats;

namespace CtSlam.Pipeline.Batch;

/// <summary>Submits each step as job arrays that depend on the steps before.</summary>
/// <param name="folder">The batch.</param>
/// <param name="program">The words that start a job, up to its step.</param>
/// <param name="resources">Options of <c>sbatch</c>, such as <c>--partition=short</c>.</param>
/// <param name="warn">Is told of jobs that will not start by themselves.</param>
internal sealed partial class SlurmEngine(
    BatchFolder folder, IReadOnlyList<string> program, IReadOnlyList<string> resources, Action<string> warn) : IEngine
{
    public const string Name = "slurm";

    // Slurm's default MaxArraySize allows no index over 1000.
    private const int ArraySize = 1000;

    // The script never changes: paths reach it as arguments, which no shell reads as code.
    // The srun of Slurm 22.05 to 23.02 takes the job's CPUs only from a variable of its own.
    private const string Script = """
        #!/bin/sh
        first=$1
        shift
        [ -z "${SLURM_CPUS_PER_TASK:-}" ] || export SRUN_CPUS_PER_TASK="$SLURM_CPUS_PER_TASK"
        exec "$@" "$((first + SLURM_ARRAY_TASK_ID))" --threads "${SLURM_CPUS_ON_NODE:-1}"

        """;

    // Jobs are found by name, so that none is forgotten if this process dies while it submits.
    private readonly string prefix = $"ctslam-{folder.Id}-";

    /// <summary>Runs one of Slurm's programs.</summary>
    public Func<string[], ProcessResult> Client { get; init; } = command => ProcessResult.Of(command, IsPassedOn);

    private string ClusterPath => Path.Combine(folder.Work, "cluster.txt");

    /// <summary>Where the jobs are, if the user's settings sent them to another cluster than the local one.</summary>
    private string[] OnCluster =>
        File.Exists(ClusterPath) && File.ReadAllText(ClusterPath).Trim() is [_, ..] name ? [$"--clusters={name}"] : [];

    /// <summary>A user's standing filters would hide this batch's jobs, which would then count as lost.</summary>
    public static bool IsPassedOn(string variable) =>
        !variable.StartsWith("SQUEUE_", StringComparison.Ordinal) && !variable.StartsWith("SCANCEL_", StringComparison.Ordinal);

    public IReadOnlyList<BatchJob> Start(IReadOnlyList<BatchJob> jobs, RunContext context)
    {
        if (folder.Root.Contains('\\'))
            throw new InputException(
                folder.Root, null, "Slurm cannot keep logs under a path with a backslash", "Choose another folder.");
        string script = Path.Combine(folder.Work, "job.sh");
        AtomicFile.WriteText(script, Script);
        List<(string Id, BatchJob[] Jobs)> submitted = [];
        try
        {
            foreach (BatchJob[] array in jobs.GroupBy(job => (job.Step, job.Index / ArraySize), (_, part) => part.ToArray()))
            {
                string[] before =
                    [.. submitted.Where(earlier => earlier.Jobs[0].Step < array[0].Step).Select(earlier => earlier.Id)];
                // All go where the first went: they wait for each other, and are looked for in one place.
                submitted.Add(submitted.Count == 0
                    ? SubmitWhatFits(array, script)
                    : (Submit(array, before, script, OnCluster), array));
                if (submitted[^1].Jobs.Length < array.Length)
                {
                    context.Warn("Slurm limits how many jobs you may queue; the rest are submitted when these are over.");
                    break;
                }
            }
        }
        catch (InputException refusal) when (submitted.Count > 0)
        {
            // Many sites limit how many jobs a user may queue.
            context.Warn($"Slurm took only some of the jobs ({refusal.Cause}); the rest are submitted when those are over.");
        }
        return [.. submitted.SelectMany(array => array.Jobs)];
    }

    public IReadOnlyDictionary<BatchJob, bool> Active()
    {
        Dictionary<BatchJob, bool> active = [];
        foreach ((_, BatchJob job, string state, string reason) in Queue())
        {
            active[job] = state != "PENDING";
            if (!active[job] && Lasting().IsMatch(reason))
            {
                warn($"Slurm will not start the {job.StepName} jobs as things are ({reason}). "
                    + "Cancel them, and check --time, --memory, --threads and --partition against the site's limits.");
            }
        }
        return active;
    }

    public void Cancel()
    {
        string[] ids = [.. Queue().Select(task => task.ArrayId).Distinct()];
        if (ids.Length > 0)
            Call(["scancel", .. OnCluster, .. ids]);
    }

    [GeneratedRegex("submit ?(job|limit)", RegexOptions.IgnoreCase)]
    private static partial Regex SubmitLimit();

    /// <summary>The reasons for pending that no other job's end removes.</summary>
    [GeneratedRegex("^Partition|PerJob|^Invalid|^JobHeld|^BadConstraints|NeverSatisfied|NotAllowed")]
    private static partial Regex Lasting();

    private string Call(string[] command)
    {
        ProcessResult result = Client(command);
        return result.ExitCode == 0 ? result.Out : throw new InputException(
            command[0], null, result.Error.Trim().ReplaceLineEndings("; ").TrimEnd('.'),
            "Check the partition, account, time, memory and threads, and that Slurm is up; then repeat the call.");
    }

    /// <summary>An array over the user's limit of queued jobs is refused whole.</summary>
    private (string Id, BatchJob[] Jobs) SubmitWhatFits(BatchJob[] array, string script)
    {
        try
        {
            return (Submit(array, [], script, []), array);
        }
        catch (InputException refusal) when (array.Length > 1 && SubmitLimit().IsMatch(refusal.Cause))
        {
            return SubmitWhatFits(array[..(array.Length / 2)], script);
        }
    }

    private string Submit(BatchJob[] array, string[] before, string script, string[] onCluster)
    {
        int thousands = array[0].Index / ArraySize;
        string step = array[0].StepName;
        string[] answer = Call(
        [
            "sbatch", "--parsable", "--nodes=1", "--ntasks=1", $"--job-name={prefix}{step}-{thousands}",
            $"--array={string.Join(',', array.Select(job => job.Index % ArraySize))}",
            // A percent sign begins a pattern in the log's whole path, and "%3a" completes the job's four digits.
            $"--chdir={folder.Root}", $"--output={folder.Logs.Replace("%", "%%")}/{step}-{thousands}%3a.log",
            "--open-mode=append",
            // Not "afterok": one bad recording must not stop the rest. Each job checks for itself that it can go ahead.
            .. before.Length > 0 ? [$"--dependency=afterany:{string.Join(':', before)}"] : Array.Empty<string>(),
            .. onCluster, .. resources, script, $"{thousands * ArraySize}", .. program, step,
        ]).Trim().Split(';');
        AtomicFile.WriteText(ClusterPath, answer.ElementAtOrDefault(1) ?? "");
        return answer[0];
    }

    private IEnumerable<(string ArrayId, BatchJob Job, string State, string Reason)> Queue()
    {
        string queue = Call(["squeue", .. OnCluster, "--me", "--all", "--noheader", "--array", "--format=%F %K %T %j %r"]);
        foreach (string line in queue.Split('\n'))
        {
            if (line.Trim().Split(' ', 5) is [string id, string task, string state, string name, .. string[] reason]
                && name.StartsWith(prefix, StringComparison.Ordinal)
                && name[prefix.Length..].Split('-') is [string step, string thousands])
            {
                int index = int.Parse(thousands, CultureInfo.InvariantCulture) * ArraySize
                    + int.Parse(task, CultureInfo.InvariantCulture);
                yield return (id, new(Enum.Parse<BatchStep>(step, ignoreCase: true), index), state, string.Concat(reason));
            }
        }
    }
}
