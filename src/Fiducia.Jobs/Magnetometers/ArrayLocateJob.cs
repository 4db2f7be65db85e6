using Fiducia.Formats.Magnetometers;
using Fiducia.Magnetometers;

namespace Fiducia.Jobs.Magnetometers;

/// <summary><c>fiducia array locate</c>: each sensor's pose and gains, from the fields of coils.</summary>
public static class ArrayLocateJob
{
    /// <summary>Writes sensors.csv and positions.tsv, and coils.csv if there are coils to find.</summary>
    /// <param name="array">An array.json, or its folder.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static ArrayLocateResult Run(
        string array, string output, ArrayLocateOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("array locate", array, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static ArrayLocateResult Run(JobContext job, ArrayLocateOptions options)
    {
        Require.Within(options.Fit.CoilSizeTolerance, 0, 1);
        var input = new ArrayInput(job.InputFileNamed("array.json"), job.Tables(options.Columns));
        var amplitudes = input.Frames(windowSeconds: null, share => job.Progress("Reading", share))
            .SelectMany(frame => frame.Amplitudes);
        var fit = new ArrayFit(input.Setup, amplitudes, options.Fit, job.Progress("Fitting"));
        ArraySolution solution = ArrayFindings.WithClipped(fit.ToSolution(), input);
        Write(job, solution, input.Layout);
        job.Summarize(new { method = options.Fit.Method });
        ArrayFindings.Summarize(job, solution);
        return new ArrayLocateResult(input.Setup, solution);
    }

    private static void Write(JobContext job, ArraySolution solution, FilPositions? layout)
    {
        using var sensors = job.Output.Table("sensors.csv", ArrayWriter.SensorColumns);
        solution.Sensors.ToList().ForEach(sensors.Sensor);
        using var positions = job.Output.Table("positions.tsv", FilPositions.Columns);
        FilPositions.Write(positions, solution.Channels, layout, job.Warn);
        if (solution.Coils.Count > 0)
        {
            using var coils = job.Output.Table("coils.csv", ArrayWriter.CoilColumns);
            solution.Coils.ToList().ForEach(coils.Coil);
        }
    }
}

/// <summary>Choices for <see cref="ArrayLocateJob"/>.</summary>
public sealed record ArrayLocateOptions
{
    /// <summary>What is fitted, and how.</summary>
    public ArrayOptions Fit { get; init; } = new();

    /// <summary>Maps foreign columns to ours, as <c>--columns</c> does: <c>x_mm=Tx,y_mm=4</c>.</summary>
    public string? Columns { get; init; }
}

/// <summary>A located array.</summary>
public sealed class ArrayLocateResult : JobResult
{
    internal ArrayLocateResult(ArraySetup setup, ArraySolution solution) => (Setup, Solution) = (setup, solution);

    /// <summary>The array as its file describes it.</summary>
    public ArraySetup Setup { get; }

    /// <summary>The poses, gains and faults.</summary>
    public ArraySolution Solution { get; }
}
