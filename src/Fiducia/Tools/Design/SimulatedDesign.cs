using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>One design's errors in one environment. Only the poses marked as counted enter its statistics.</summary>
internal sealed record SimulatedDesign(ToolDesign Design, string Environment, PoseSet Poses, TrackingError[] Errors, bool[] Counted)
{
    public ErrorSummary Summary() => new(
        Design.Name,
        Environment,
        Counted.Count(counted => counted),
        Counted.Count(counted => !counted),
        ErrorSpread.Of(Within(0, Errors.Length).Select(error => error.Tip.Length)),
        ErrorSpread.Of(Within(0, Errors.Length).Select(error => error.Angle)));

    /// <summary>The errors over the orientations at each place, for the places that count.</summary>
    public IEnumerable<PlaceError> ByPlace()
    {
        for (int first = 0; first < Errors.Length; first += Poses.PosesAPlace)
        {
            TrackingError[] here = [.. Within(first, Poses.PosesAPlace)];
            if (here.Length > 0)
            {
                yield return new PlaceError(
                    Poses.At(first, Design.Tool.Tip).ToolToTracker * Design.Tool.Tip,
                    here.Length,
                    Statistics.Rms(here.Select(error => error.Tip.Length)),
                    here.Max(error => error.Tip.Length),
                    Statistics.Rms(here.Select(error => error.Angle)));
            }
        }
    }

    private IEnumerable<TrackingError> Within(int first, int count) =>
        Enumerable.Range(first, count).Where(i => Counted[i]).Select(i => Errors[i]);
}

/// <summary>Tip errors in mm and angle errors in radians, over the poses that count.</summary>
internal sealed record ErrorSummary(
    string Design, string Environment, int Poses, int PosesOutside, ErrorSpread Tip, ErrorSpread Angle);

/// <summary>The errors at one true place of the tip, given in the tracker's frame.</summary>
internal readonly record struct PlaceError(Vec3 Place, int Poses, double TipRms, double TipMax, double AngleRms);

internal readonly record struct ErrorSpread(double Rms, double Mean, double Percentile95, double Max)
{
    public static ErrorSpread Of(IEnumerable<double> errors)
    {
        double[] values = [.. errors];
        return new ErrorSpread(Statistics.Rms(values), values.Average(), Statistics.QuantileInPlace(values, 0.95), values.Max());
    }
}
