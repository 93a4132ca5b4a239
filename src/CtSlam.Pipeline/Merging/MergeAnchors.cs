using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Merging;

/// <summary>Brings a drive's fixes and control into a merge, if it and the first share the Earth or a site grid.</summary>
internal static class MergeAnchors
{
    public static MergeInput Added(MergeInput input, RunSummary own, RunSummary first)
    {
        if (input.Held || own.Anchors.Count == 0 || first.Anchors.Count == 0 || own.Gnss is null != first.Gnss is null
            || OuterFromWorld(first) is not Pose outerFromMap || OuterFromWorld(own) is not Pose outerFromWorld)
            return input;
        Pose mapFromWorld = outerFromMap.Inverse() * outerFromWorld;
        return input with
        {
            SurveyedPlace = mapFromWorld,
            Anchors =
            [
                .. from anchor in own.Anchors
                   where input.Drive.Trajectory.Covers(anchor.Time)
                   where anchor is { HorizontalSigmaM: > 1e-6, VerticalSigmaM: > 1e-6 }
                   let across = Math.Pow(anchor.HorizontalSigmaM, -2)
                   select new WeightedFix(
                       anchor.Time, Vec3.Zero, mapFromWorld * input.Drive.Trajectory.PoseAt(anchor.Time).Translation,
                       new(across, across, Math.Pow(anchor.VerticalSigmaM, -2))),
            ],
        };
    }

    private static Pose? OuterFromWorld(RunSummary run) =>
        run.Gnss?.Origin().EarthFromLocal() ?? (run.Grid?.SiteOriginM is Vec3 site ? new Pose(Rotation.Identity, site) : null);
}
