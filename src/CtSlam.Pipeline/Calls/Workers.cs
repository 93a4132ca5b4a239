using System.Runtime.ExceptionServices;

namespace CtSlam.Pipeline.Calls;

internal static class Workers
{
    /// <summary>Throws what went wrong inside a parallel loop or a task as itself, to be caught by its type.</summary>
    public static T Unwrapped<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (AggregateException failures) when (failures.Flatten().InnerException is { } first)
        {
            ExceptionDispatchInfo.Throw(first);
            throw;
        }
    }

    public static void Unwrapped(Action work) => Unwrapped(() =>
    {
        work();
        return true;
    });
}
