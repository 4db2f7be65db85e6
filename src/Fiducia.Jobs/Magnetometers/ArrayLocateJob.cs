using Fiducia.Formats.Magnetometers;
using Fiducia.Magnetometers;

namespace Fiducia.Jobs.Magnetometers;

/// <summary><c>fiducia array locate</c>: each sensor's pose and gains, from the fields of coils.</summary>
public static class ArrayLocateJob
{
    /// <summary>
    /// Writes sensors.csv and positions.tsv, coils.csv if there are coils to find, and head.csv if those were digitised.
    /// </summary>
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
        string path = job.InputFileNamed("array.json");
        var input = new ArrayInput(path, job.Tables(options.Columns));
        ArrayTruth? truth =
            options.Truth is null ? null : ArrayTruth.Read(TruthFile.BesideOrAsGiven(path, options.Truth), job.Warn);
        var amplitudes = input.Frames(windowSeconds: null, share => job.Progress("Reading", share))
            .SelectMany(frame => frame.Amplitudes);
        var fit = new ArrayFit(input.Setup, amplitudes, options.Fit, job.Progress("Fitting"));
        ArraySolution solution = ArrayFindings.WithClipped(fit.ToSolution(), input);
        if (input.Setup.Sensors.All(sensor => sensor.IsFixed) && solution.Coils.Count == 0 && fit.Topology.Amplitudes == 0)
        {
            throw new FiduciaException("The sensors are fixed, and no coil was found. "
                + (solution.Warnings is [var why, ..] ? why : "List the coils to find under \"sources\", without a position."));
        }

        Write(job, solution, input.Layout);
        WriteHead(job, new HeadTracker(input.Setup), solution.Coils);
        ArrayFindings.WriteFoundSchedule(job, input);
        job.Summarize(new { method = options.Fit.Method });
        ArrayFindings.Summarize(job, solution);
        return new ArrayLocateResult(input.Setup, solution)
        {
            Score = truth is null ? null : Score(job, ArrayScore.Of(input.Setup, solution, truth)),
            FoundSchedule = input.FoundSchedule,
        };
    }

    private static ArrayScore? Score(JobContext job, ArrayScore? score)
    {
        if (score is null)
        {
            job.Warn("The truth names too few of the sensors or coils that were located, so no error is reported.");
        }
        else
        {
            job.Summarize(new { rms_mm = score.RmsMm, rms_deg = score.RmsDegrees, inside_95 = score.Inside });
        }

        return score;
    }

    // Without digitised places, one pose of the head would say nothing.
    private static void WriteHead(JobContext job, HeadTracker tracker, IReadOnlyList<SourceCoil> coils)
    {
        if (tracker is not { HasEnoughCoils: true, IsDigitised: true } || coils.Count == 0)
        {
            return;
        }

        HeadPose head = tracker.Add(double.NaN, [.. coils.Select(coil => coil.Source)], coils).Concat(tracker.Flush()).Single();
        using var table = job.Output.Table("head.csv", ArrayWriter.HeadColumns);
        table.Head(head);
        job.Summarize(new { head_digitised = true });
        if (head.Status is not (ArrayStatus.Ok or ArrayStatus.Degraded))
        {
            job.Warn("The head's pose is not to be trusted: fewer than three coils were sound, "
                + "or they did not keep their digitised distances. See head.csv and coils.csv.");
        }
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

    /// <summary>
    /// A table of true sensor poses or coil positions, to report the error. It is looked for beside the array first, and the fit
    /// never sees it.
    /// </summary>
    public string? Truth { get; init; }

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

    /// <summary>The RMS distance from the truth; null without one.</summary>
    public double? RmsErrorMm => Score?.RmsMm;

    internal ArrayScore? Score { get; init; }

    internal IReadOnlyList<Drive>? FoundSchedule { get; init; }
}
