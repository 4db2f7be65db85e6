using System.CommandLine;
using Fiducia.Jobs.Magnetometers;
using Fiducia.Magnetometers;

namespace Fiducia.Cli.Magnetometers;

internal static class ArrayLocateCommand
{
    public static readonly (string, string) Input = ("ARRAY.json", "The array, its coils and its measurements; or its folder.");

    public static Command Create()
    {
        var method = CommandOptions.Choice(
            "--method", "One robust fit of everything, or the patent's pair by pair.", ArrayMethod.Joint);
        var flags = new ArrayFitFlags();
        Option[] all = [method, .. flags.All, CommandOptions.Columns()];
        return Analysis.Create("locate", "Finds each sensor's pose and gains from coil fields.", Input, all, run =>
        {
            ArrayLocateResult result =
                ArrayLocateJob.Run(run.Job, new() { Fit = flags.Read(run, run.Get(method)), Columns = run.Columns });
            Show(run, result.Solution);
            if (run.WantsReport)
            {
                run.Report.Title = "Sensor positions";
                var report = new ArrayReport(result.Setup, result.Solution);
                report.AddFigures(run.Report);
                report.AddCharts(run.Report);
            }
        }).WithExample("fiducia array locate examples/array/array.json -o out/array");
    }

    public static void Show(AnalysisRun run, ArraySolution solution)
    {
        (double sigma, double degrees) = ArrayFindings.TypicalSigmas(solution.Sensors);
        run.Say($"Located {ArrayFindings.Located(solution)} of {solution.Sensors.Count} sensors from {solution.Amplitudes} "
            + $"amplitudes with {solution.NoisePicotesla:G2} pT of noise.");
        run.Say($"Expected error: {sigma:G2} mm and {degrees:G2}° (RMS).");
        run.Say(solution.Scale);
    }
}
