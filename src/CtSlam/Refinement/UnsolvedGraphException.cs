namespace CtSlam.Refinement;

/// <summary>A <see cref="PoseGraph"/> could not be solved, so its nodes are no result. The message is a clause.</summary>
internal sealed class UnsolvedGraphException() : Exception("the equations of its pose graph have no solution");
