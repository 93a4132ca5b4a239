using CtSlam.Execution;

namespace CtSlam.Pipeline.Batch;

/// <summary>The words that start this program again for a job, directly or in a container.</summary>
internal static class JobProgram
{
    public const string Apptainer = "apptainer", Pyxis = "pyxis";

    /// <summary>This very build, which every node must find at the same path.</summary>
    public static string[] Self()
    {
        string? process = Environment.ProcessPath;
        return Path.GetFileNameWithoutExtension(process) switch
        {
            "ctslam" => [process!],
            "dotnet" => [process!, Path.Combine(AppContext.BaseDirectory, "ctslam.dll")],
            _ => [Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "ctslam.exe" : "ctslam")],
        };
    }

    /// <summary>
    /// The image's own ctslam. The batch's folder, and the folder above each input, are mounted at their own paths.
    /// </summary>
    public static string[] InContainer(string runtime, string image, string batchFolder, IEnumerable<string> inputs)
    {
        // A recording's calibration and IMU often lie beside it.
        IEnumerable<string> sources = inputs.Where(Path.Exists)
            .Select(input => Path.GetDirectoryName(input) is { } above && above != Path.GetPathRoot(input) ? above : input);
        string[] mounts = [.. sources.Append(batchFolder).Distinct().Order(StringComparer.Ordinal)];
        if (mounts.FirstOrDefault(folder => folder.AsSpan().ContainsAny(",:\"\\")) is { } unfit)
            throw new InputException(
                unfit, null, "a container cannot mount a path with , : \" or \\ in it", "Rename it, or leave out --container.");
        image = Path.Exists(image) ? Path.GetFullPath(image) : image;
        string pairs = string.Join(',', mounts.Select(mount => $"{mount}:{mount}"));
        return runtime == Pyxis
            ? ["srun", $"--container-image={image}", $"--container-mounts={pairs}", "ctslam"]
            // Without --no-eval, Apptainer has a shell evaluate the environment and the arguments of an image made from OCI.
            : [Apptainer, "exec", "--no-eval", "--bind", string.Join(',', mounts), image, "ctslam"];
    }
}
