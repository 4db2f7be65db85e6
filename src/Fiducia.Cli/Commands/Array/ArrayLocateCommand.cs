using System.CommandLine;
using Fiducia.Formats.Arrays;
using Fiducia.Formats.Text;
using Fiducia.Magnetometers;
using Fiducia.Numerics;

namespace Fiducia.Cli.Commands;

internal static class ArrayLocateCommand
{
    public static readonly (string, string) Input = ("ARRAY.json", "The array, its coils and its measurements; or its folder.");

    public static Command Create()
    {
        var method = CommandOptions.Choice(
            "--method", "One robust fit of everything, or the patent's pair by pair.", ArrayMethod.Joint);
        var flags = new ArrayFitFlags();
        Option[] all = [method, .. flags.All, CommandOptions.Columns()];
        return Analysis.Create("locate", "Finds each sensor's pose and gains from coil fields.", Input, all, job =>
        {
            ArrayOptions options = flags.Read(job, job.Get(method));
            var input = new ArrayInput(job.InputFileNamed("array.json"), job.TableOptions);
            var amplitudes = input.Frames(windowSeconds: null, share => job.Progress("Reading", share))
                .SelectMany(frame => frame.Amplitudes);
            ArraySolution solution =
                WithClipped(new ArrayFit(input.Setup, amplitudes, options, job.Progress("Fitting")).ToSolution(), input);
            Write(job, solution, input.Layout);
            job.Summarize(new { method = options.Method });
            Describe(job, solution);
            if (job.WantsReport)
            {
                job.Report.Title = "Sensor positions";
                var report = new ArrayReport(input.Setup, solution);
                report.AddFigures(job.Report);
                report.AddCharts(job.Report);
            }
        }).WithExample("fiducia array locate examples/array/array.json -o out/array");
    }

    /// <summary>Adds the channels that clipped in the raw recording, which the amplitudes no longer show.</summary>
    public static ArraySolution WithClipped(ArraySolution solution, ArrayInput input) => solution with
    {
        Faults =
        [
            .. solution.Faults,
            .. input.Clipped.Where(
                channel => !solution.Faults.Any(fault => !fault.IsCoil && new ChannelName(fault.Name, fault.Axis) == channel))
                .Select(channel => new ArrayFault
                {
                    Name = channel.Sensor,
                    Axis = channel.Axis,
                    IsCoil = false,
                    Kind = ArrayFaultKind.Saturated,
                    Description = $"Channel {channel.Sensor} {Spelling.Of(channel.Axis)} saturates, "
                        + "and its clipped samples are left out.",
                }),
        ],
        Sensors = [.. solution.Sensors.Select(sensor => sensor.Status == ArrayStatus.Ok && input.Clipped.Any(
            channel => channel.Sensor == sensor.Name)
            ? sensor with { Status = ArrayStatus.Degraded }
            : sensor)],
    };

    /// <summary>The warnings, summary.json and the lines on the terminal.</summary>
    public static void Describe(Job job, ArraySolution solution)
    {
        solution.Warnings.Concat(solution.Faults.Select(fault => fault.Description)).ToList().ForEach(job.Warn);
        (double sigma, double degrees) = TypicalSigmas(solution.Sensors);
        int located = solution.Sensors.Count(sensor => sensor.SensorToHelmet is not null);
        job.Summarize(new
        {
            sensors = solution.Sensors.Count,
            located,
            amplitudes = solution.Amplitudes,
            outliers = solution.Outliers,
            uncertainty_mm = sigma,
            uncertainty_deg = degrees,
            noise_pT = solution.NoisePicotesla,
            model_error_percent = 100 * solution.ModelError,
            coil_size_ratio = solution.CoilSize?.Ratio,
            coil_size_uncertainty = solution.CoilSize?.Sigma,
            frame = solution.Frame,
            scale = solution.Scale,
            faults = solution.Faults.Select(
                fault => new { name = fault.Name, axis = fault.Axis, part = fault.IsCoil ? "coil" : "channel", kind = fault.Kind }),
        });
        job.Say($"Located {located} of {solution.Sensors.Count} sensors from {solution.Amplitudes} amplitudes with "
            + $"{solution.NoisePicotesla:G2} pT of noise.");
        job.Say($"Expected error: {sigma:G2} mm and {degrees:G2}° (RMS).");
        job.Say(solution.Scale);
    }

    /// <summary>The root mean square of the errors that the covariances expect, in mm and degrees.</summary>
    public static (double Millimetres, double Degrees) TypicalSigmas(IEnumerable<SensorEstimate> sensors)
    {
        var poses = sensors.Select(sensor => sensor.SensorToHelmet).OfType<Geometry.UncertainPose>().ToList();
        return (
            Statistics.Rms(poses.Select(pose => Math.Sqrt(pose.PositionCovariance.Trace))),
            Statistics.Rms(poses.Select(ArrayWriter.SigmaDegrees)));
    }

    private static void Write(Job job, ArraySolution solution, FilPositions? layout)
    {
        using var sensors = job.Output.Table("sensors.csv", ArrayWriter.SensorColumns);
        solution.Sensors.ToList().ForEach(sensors.Sensor);
        using var positions = job.Output.Table("positions.tsv", FilPositions.Columns);
        FilPositions.Write(positions, solution.Channels, layout);
        if (solution.Coils.Count > 0)
        {
            using var coils = job.Output.Table("coils.csv", ArrayWriter.CoilColumns);
            solution.Coils.ToList().ForEach(coils.Coil);
        }
    }
}
