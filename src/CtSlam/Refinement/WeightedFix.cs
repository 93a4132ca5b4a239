using CtSlam.Geometry;

namespace CtSlam.Refinement;

/// <summary>A fix as the georeferencing came to weigh it.</summary>
/// <param name="Time">When.</param>
/// <param name="InBody">The point that it measured.</param>
/// <param name="Measured">In the trajectory's world.</param>
/// <param name="Weights">Its share over its variance along each of the world's axes; zero for one that does not count.</param>
/// <param name="Share">Under one where it shares its error with its neighbours.</param>
internal readonly record struct WeightedFix(Timestamp Time, Vec3 InBody, Vec3 Measured, Vec3 Weights, double Share = 1);
