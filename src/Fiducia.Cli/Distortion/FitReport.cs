using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal static class FitReport
{
    private const int MostWildListed = 50;

    // Past this, rounding starts to show in the coefficients.
    private const double PoorCondition = 1e10;

    public static string Name(Recipe recipe) => recipe switch
    {
        BlendedRecipe { Bases: 1 } => "Bernstein, place only",
        BlendedRecipe blended => $"Bernstein, {blended.Bases} directions",
        SmoothRecipe { Axis: false, Roll: false } => "Smooth, place only",
        _ => "Smooth",
    };

    public static void Write(ReportPage page, TrackerFitResult result)
    {
        DistortionFit fit = result.Fit;
        bool turns = fit.Model.Freedom != Freedom.Position;
        page.Title = "Distortion model";
        page.Figure("Before", $"{fit.RawRmsMm:0.00} mm", Note(fit.Raw))
            .Figure("At held-out places", $"{fit.HeldOutRmsMm:0.00} mm", Note(fit.Chosen.NewPlaces));
        if (fit.Chosen.NewDirections is { } directions)
        {
            page.Figure("In held-out directions", $"{directions.Millimetres:0.00} mm", Note(directions));
        }

        page.Figure("Model", $"order {fit.Chosen.Recipe.Order}", Name(fit.Chosen.Recipe))
            .Figure("Pairs", $"{fit.Pairs.Count}", $"at {fit.Places} places; {fit.WildPairs.Count} outliers");
        Choice(page, fit, turns);
        Coverage(page, result);
        if (fit.WildPairs.Count > 0)
        {
            page.Table($"Outliers, left out of the fit and its figures (up to {MostWildListed})",
                ["Pair", "True place (mm)", "Held-out error (mm)"],
                fit.WildPairs.Take(MostWildListed).Select(
                    row => new object?[] { row + 1, fit.Pairs[row].Reference.Position, fit.HeldOutErrors[row].Shift.Length }));
        }

        string Note(ErrorSize size) => turns ? $"RMS; {size.Degrees:0.00}°" : "RMS";
    }

    private static void Choice(ReportPage page, DistortionFit fit, bool turns)
    {
        page.Heading("Choice of model").Table(
            "The best of each family, on pairs that it was not fitted to",
            [
                "Model", "Order", "Terms", "Regularisation", "New places (mm)", "New places (°)", "New directions (mm)",
                "New directions (°)", "",
            ],
            fit.Finalists.Select(trial => new object?[]
            {
                Name(trial.Recipe), trial.Recipe.Order, trial.Terms, $"{trial.Recipe.Regularisation:0.0e+0}",
                trial.NewPlaces.Millimetres, turns ? trial.NewPlaces.Degrees : null,
                trial.NewDirections?.Millimetres, trial.NewDirections?.Degrees, trial == fit.Chosen ? "chosen" : "",
            }));
        Curves("Held-out error against order", "RMS (mm)", trial => trial.NewPlaces.Millimetres);
        if (fit.Chosen.NewDirections is not null)
        {
            Curves("In held-out directions", "RMS (mm)", trial => trial.NewDirections?.Millimetres);
        }
        else if (turns)
        {
            Curves("Of orientation", "RMS (°)", trial => trial.NewPlaces.Degrees);
        }

        Vec3 size = 2 * fit.Model.Field.Box.HalfSize;
        page.Heading("Conditioning").Note(
            $"The model covers a box of {size.X:0} × {size.Y:0} × {size.Z:0} mm. " +
            $"The regularised equations have {fit.Chosen.Terms} terms for " +
            $"{fit.Pairs.Count - fit.WildPairs.Count} pairs, and a condition number of about {fit.ConditionNumber:G2}. " +
            (fit.ConditionNumber > PoorCondition ? "That is poor: lower the order or raise the regularisation."
                : "Rounding does not affect the result."));

        void Curves(string title, string axis, Func<Trial, double?> error) => page.Chart(
            title,
            fit.Trials.GroupBy(trial => Name(trial.Recipe)).Select(family =>
                new
                {
                    name = family.Key,
                    x = family.Select(trial => trial.Recipe.Order),
                    y = family.Select(error),
                    mode = "lines+markers"
                }),
            TrackerCharts.Axes("order", axis),
            half: true);
    }

    private static void Coverage(ReportPage page, TrackerFitResult result)
    {
        DistortionFit fit = result.Fit;
        int[] kept = [.. Enumerable.Range(0, fit.Pairs.Count).Except(fit.WildPairs)];
        var places = result.PlacesToSample();
        object wanted = new
        {
            type = "scatter3d",
            mode = "markers",
            name = "sample here next",
            x = places.Select(place => place.Position.X),
            y = places.Select(place => place.Position.Y),
            z = places.Select(place => place.Position.Z),
            marker = new { size = 7, symbol = "diamond", color = ReportPage.Palette[1] },
        };
        object cloud = TrackerCharts.Cloud(
            [.. kept.Select(row => fit.Pairs[row].Reference.Position)],
                [.. kept.Select(row => fit.HeldOutErrors[row].Shift.Length)], "mm");
        page.Heading("Where more samples are needed")
            .Chart("Held-out error", [cloud, wanted], TrackerCharts.Scene, "In the tracker's frame. Drag to turn.")
            .Table("Places with large errors and few samples", ["Place (mm)", "Expected error (mm)", "Nearest sampled place (mm)"],
                places.Select(place => new object?[] { TableText.Fixed(place.Position, 0),
                    place.ExpectedMm, place.NearestSampleMm }));
        if (result.DirectionsToSample() is { Count: > 0 } axes)
        {
            page.Table("Directions far from any sample", ["Axis", "Nearest sample (°)"],
                axes.Select(axis => new object?[] { axis.Axis, Math.Round(double.RadiansToDegrees(axis.Gap)) }));
        }
    }
}
