using System.CommandLine;
using Fiducia.Jobs.Catheters;

namespace Fiducia.Cli.Catheters;

internal static class CatheterCalibrateCommand
{
    public static Command Create()
    {
        var locate = CommandOptions.File(
            "--locate", "A table of further readings in the same channels. Their places go to positions.csv.");
        var channels = CommandOptions.Parsed<string[]?>(
            "--channels", "The columns that are channels. [default: those in ohms, or else every other column of numbers]",
            "A,B,C", text => text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));
        return Analysis.Create(
            "calibrate", "Fits the field to still readings at known places, as a bench with a robot gives.",
            ("PAIRS", "A table with x_mm, y_mm, z_mm and a column for each channel."), [locate, channels, CommandOptions.Columns()],
            run => Show(run, CatheterCalibrateJob.Run(
                run.Job, new() { Locate = run.Get(locate), Channels = run.Get(channels), Columns = run.Columns })))
            .WithExample("fiducia catheter calibrate examples/catheter/pairs.csv --locate examples/catheter/readings.csv -o out/bench");
    }

    private static void Show(AnalysisRun run, CatheterCalibrateResult result)
    {
        LocationFigures heldOut = result.HeldOut;
        run.Say($"{result.Pairs.Length} pairs in the channels {string.Join(", ", result.Channels)}.");
        run.Say($"Held out: RMS error {heldOut.RmsError:0.00} mm, with {100 * heldOut.Inside95:0} % inside the 95 % ellipsoid.");
        if (result.Readings is { } readings)
        {
            run.Say($"Readings: {CatheterLocateCommand.Line(readings)}");
        }

        if (run.WantsReport)
        {
            Draw(run.Report, result);
        }
    }

    private static void Draw(ReportPage page, CatheterCalibrateResult result)
    {
        page.Title = "Field calibration";
        page.Figure("Held-out error", $"{result.HeldOut.RmsError:0.00} mm", "RMS, by fits that had not seen the pair")
            .Figure("Uncertainty", $"{result.HeldOut.Uncertainty:0.00} mm", "the RMS error that those fits expected")
            .Figure("Inside the 95 % ellipsoid", $"{100 * result.HeldOut.Inside95:0} %", "of the held-out pairs")
            .Figure("Pairs", $"{result.Pairs.Length}", $"in {result.Channels.Length} channels");
        var located = result.Pairs.Where(each => each.Estimate.Position is not null).Select(each =>
            (each.Pair.Place, Error: each.Pair.Place.DistanceTo(each.Estimate.Position!.Value),
                Stated: Math.Sqrt(each.Estimate.Covariance.Trace))).ToArray();
        object places = new
        {
            type = "scatter3d",
            mode = "markers",
            x = located.Select(each => each.Place.X),
            y = located.Select(each => each.Place.Y),
            z = located.Select(each => each.Place.Z),
            marker = new
            {
                size = 4,
                color = located.Select(each => each.Error),
                colorscale = "Viridis",
                colorbar = new { title = new { text = "mm" } }
            },
        };
        page.Chart("The held-out error at each place", [places], new { scene = new { aspectmode = "data" } }, half: true);
        static object Axis(string text) => new { title = new { text }, rangemode = "tozero" };
        page.Chart(
            "Held-out errors beside their expected size",
            [new { mode = "markers", x = located.Select(each => each.Stated), y = located.Select(each => each.Error) }],
            new { xaxis = Axis("expected RMS error (mm)"), yaxis = Axis("error (mm)") }, half: true);
        FieldView.AddTo(page, result.Field);
    }
}
