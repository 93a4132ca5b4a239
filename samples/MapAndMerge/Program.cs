using CtSlam.Execution;
using CtSlam.Pipeline;

if (args is not [string first, string second, string output])
{
    Console.Error.WriteLine("usage: MapAndMerge RECORDING RECORDING DIR");
    return 2;
}

RunContext context = new() { BeginStage = stage => Console.Error.WriteLine($"{stage}...") };
SlamResult one = Slam.Run([first], Path.Combine(output, "first"), context: context);
SlamResult other = Slam.Run([second], Path.Combine(output, "second"), context: context);
SlamResult merged = Slam.Merge([one.Folder, other.Folder], Path.Combine(output, "merged"), context: context);

foreach (MergedDrive drive in merged.Drives)
{
    Console.WriteLine(drive.Result is { Trajectory: var path, Loops.Count: int loops }
        ? $"{drive.Name} closes {loops} loops and ends at {path.PoseAt(path.End).Translation} m"
        : $"{drive.Name} is left out");
}
foreach (string warning in one.Warnings.Concat(other.Warnings).Concat(merged.Warnings))
    Console.WriteLine($"warning: {warning}");

double top = merged.ReadMapPoints().Max(point => point.Position.Z);
Console.WriteLine($"The map has {merged.MapPointCount} points, the highest at {top:F1} m.");
return merged.Verdict.Trusted ? 0 : 3;
