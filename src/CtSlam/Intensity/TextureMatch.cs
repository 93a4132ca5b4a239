using CtSlam.Geometry;

namespace CtSlam.Intensity;

/// <summary>Where the lidar saw a point, in its own frame at that firing time.</summary>
internal readonly record struct Observation(Vec3 PointInLidar, Timestamp Time);

/// <summary>Two observations of one physical point. Only their agreement along the weak direction was measured.</summary>
/// <param name="Earlier">The first observation of its track.</param>
/// <param name="Now">The observation in the newest sweep.</param>
/// <param name="SigmaMetres">The standard deviation of their difference along the weak direction.</param>
internal readonly record struct TextureMatch(Observation Earlier, Observation Now, double SigmaMetres);
