using System.CommandLine;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Shell;

/// <summary>The flags that choose a run's settings. The file comes first, then the named flags, then each <c>--set</c>.</summary>
internal sealed class SettingsOptions
{
    private readonly (Option<string> Option, string Key)[] values =
    [
        Value("--model", "MODEL", "odometry.model", "The trajectory model: se3, split, linear, hermite, gp or rigid."),
        Value("--imu", "FILE", "read.imu", "IMU samples as time,wx,wy,wz,ax,ay,az; or which of the recording's IMUs to use."),
        Value("--imu-from-lidar", "FILE", "read.imu_from_lidar", "The IMU's extrinsics, as a 4 x 4 matrix."),
        Value("--gnss", "FILE_OR_TOPIC", "gnss.source",
            "Fixes as time,latitude,longitude,altitude, RTKLIB, NMEA or GPX; a NavSatFix topic; or KITTI's oxts."),
        Value("--first", "N", "read.first", "The first sweep to use, counting from 0."),
        Value("--count", "N", "read.count", "How many sweeps to use."),
    ];

    private readonly (Option<string> Option, string Key)[] ofOneDrive =
    [
        Value("--initial", "POSES", "initial.poses", "Start from another system's trajectory: any file that eval reads."),
        Value("--poses-from-lidar", "FILE", "initial.poses_from_lidar",
            "The lidar's extrinsics on what those poses are of; without it, they are found."),
        Value("--loops", "FILE", "loops.table", "Rows of from_time,to_time,action, the action being force or forbid."),
    ];

    /// <summary>Only for <c>run</c>: a localised drive takes its map's coordinates.</summary>
    private readonly (Option<string> Option, string Key)[] ofSurvey =
    [
        Value("--control", "FILE", "control.table",
            "Surveyed points as name,easting,northing,height,sigma,role and time, or x,y,z picked in the --from run's map."),
        Value("--crs", "EPSG:N", "control.crs", "The system of the control and of the exports; without it, a site grid."),
        Value("--geoid", "FILE", "control.geoid", "The geoid that heights in that system are above: a grid, or its height."),
    ];

    private readonly (Option<bool> Option, string[] Assignments)[] switches =
    [
        Switch("--no-imu", "Use no IMU.", "odometry.use_imu=false"),
        Switch("--no-loops", "Close no loops.", "stages.loops=false"),
        Switch("--no-refine", "Do not refine the whole drive.", "stages.refine=false"),
        Switch("--no-map", "Write no map.", "stages.map=false"),
        Switch("--keep-movers", "Keep moving objects in the map.", "map.keep_movers=true"),
        Switch("--no-report", "Write no report.", "stages.report=false"),
        Switch(
            "--odometry-only", "Leave out loops, refinement, map and report.",
            "stages.loops=false", "stages.refine=false", "stages.map=false", "stages.report=false"),
    ];

    private readonly Option<string> config =
        new("--config") { HelpName = "FILE.toml", Description = "Settings, as 'ctslam settings' prints them." };
    private readonly Option<string[]> exclude = new("--exclude")
    {
        HelpName = "T0..T1",
        Description = "Leave a span out, in seconds from the recording's start. It may be repeated.",
    };
    private readonly Option<string[]> set =
        new("--set") { HelpName = "key=value", Description = "One setting. It may be repeated." };

    /// <summary>
    /// Adds the flags to a command. One that runs nothing takes only those about reading, and one that runs all stages on a
    /// drive of the user's also takes what the user knows of that drive.
    /// </summary>
    public SettingsOptions(Command command, bool onlyInput = false, bool oneDrive = false)
    {
        if (oneDrive)
        {
            values = [.. values, .. ofOneDrive, .. command.Name == "run" ? ofSurvey : []];
            command.Add(exclude);
        }
        if (onlyInput)
            (values, switches) = ([.. values.Where(value => value.Key.StartsWith("read.", StringComparison.Ordinal))], []);
        foreach (Option option in
            (Option[])[.. values.Select(value => value.Option), .. switches.Select(flag => flag.Option), config, set])
            command.Add(option);
    }

    /// <summary>What the call asks for, starting from the defaults or from the given settings.</summary>
    public RunSettings Resolve(ParseResult call, RunSettings? start = null)
    {
        RunSettings settings = start ?? new();
        if (call.GetValue(config) is { } path)
            settings = settings.WithFile(path);
        foreach ((Option<string> option, string key) in values)
        {
            if (call.GetValue(option) is { } text)
                settings = settings.With(key, text, option.Name);
        }
        if (call.GetValue(exclude) is [_, ..] spans)
            settings = settings with { Read = settings.Read with { Exclude = [.. (settings.Read.Exclude ?? []).Union(spans)] } };
        IEnumerable<string> assignments = switches.Where(flag => call.GetValue(flag.Option)).SelectMany(flag => flag.Assignments);
        return assignments.Concat(call.GetValue(set) ?? [])
            .Aggregate(settings, (sofar, next) => sofar.With(next, set.Name));
    }

    private static (Option<string>, string) Value(string flag, string helpName, string key, string description) =>
        (new(flag) { HelpName = helpName, Description = description }, key);

    private static (Option<bool>, string[]) Switch(string flag, string description, params string[] assignments) =>
        (new(flag) { Description = description }, assignments);
}
