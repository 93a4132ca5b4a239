using System.Reflection;

namespace CtSlam.Pipeline.Guarding;

internal static class Release
{
    /// <summary>What each <c>run.json</c> is signed with.</summary>
    public static string Version { get; } =
        typeof(Release).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
