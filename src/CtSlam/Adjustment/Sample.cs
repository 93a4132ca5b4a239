using System.Numerics;
using CtSlam.Geometry;

namespace CtSlam.Adjustment;

/// <summary>The mean of a few neighbouring returns, all of one beam if the lidar has rings.</summary>
/// <param name="InLidar">As recorded.</param>
/// <param name="OffsetSeconds">After its sweep's start.</param>
/// <param name="Ring">Negative for none.</param>
/// <param name="Count">How many returns.</param>
internal readonly record struct Sample(Vector3 InLidar, float OffsetSeconds, short Ring, short Count);

/// <summary>Samples of one sweep within a small part of one segment, which share their derivatives by the knots.</summary>
/// <param name="Lidar">Which took them.</param>
/// <param name="SweepStart">What their times count from.</param>
/// <param name="Segment">Of the trajectory.</param>
/// <param name="Fraction">Their mean time, as a share of the segment.</param>
/// <param name="First">Among the drive's samples.</param>
/// <param name="Count">How many.</param>
internal readonly record struct Slice(int Lidar, Timestamp SweepStart, int Segment, double Fraction, int First, int Count);
