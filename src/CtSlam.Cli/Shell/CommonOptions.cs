using System.CommandLine;
using System.Globalization;

namespace CtSlam.Cli.Shell;

/// <summary>What several commands take. <see cref="Threads"/> and <see cref="Quiet"/> reach the terminal by themselves.</summary>
internal static class CommonOptions
{
    public const string ThreadsFlag = "--threads", QuietFlag = "--quiet";

    public static Argument<string[]> Recording() => new("RECORDING")
    {
        Description = "A folder of scans, a bag or a packet capture. Several files are the parts of one drive.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Option<string> Output(string helpName, string description) =>
        new("--output", "-o") { Description = description, HelpName = helpName, Required = true };

    public static Option<bool> Force() => new("--force") { Description = "Overwrite finished results." };

    public static Option<bool> Json() => new("--json") { Description = "Print nothing but JSON." };

    public static Option<bool> Quiet() => new(QuietFlag) { Description = "Print no progress and no notes; warnings stay." };

    public static Option<int?> Threads() =>
        WholeNumber(ThreadsFlag, least: 1, "The most threads to use; by default, one a core. Results do not depend on it.");

    /// <summary>One of an enumeration's names, in lower case.</summary>
    public static Option<string> Choice<T>(string flag, string description)
        where T : struct, Enum =>
        new Option<string>(flag) { Description = description }
            .AcceptOnlyFromAmong([.. Enum.GetNames<T>().Select(name => name.ToLowerInvariant())]);

    public static T? Chosen<T>(ParseResult call, Option<string> choice)
        where T : struct, Enum => call.GetValue(choice) is string name ? Enum.Parse<T>(name, ignoreCase: true) : null;

    /// <summary>NaN for text that is no number, so that it fails every check of a range.</summary>
    public static double NumberIn(string text) => double.TryParse(
        text.Replace(',', '.').Replace('\u2212', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        ? value
        : double.NaN;

    public static Option<int?> WholeNumber(string flag, int least, string description) => new(flag)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value) && value >= least)
                return value;
            result.AddError($"{flag}: '{text}' is not a whole number of {least} or more.");
            return null;
        },
    };
}
