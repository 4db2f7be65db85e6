using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

/// <summary><c>fiducia tool optimize</c>: searches sensor places and axes for the least tip error.</summary>
public static class ToolOptimizeJob
{
    // Differences below this share are within the sampling error of the check.
    private const double Tie = 0.005;

    /// <summary>Writes tool.json and designs.csv.</summary>
    /// <param name="design">A design file: what may move, and where it is used.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static ToolOptimizeResult Run(
        string design, string output, ToolOptimizeOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tool optimize", design, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static ToolOptimizeResult Run(JobContext job, ToolOptimizeOptions options)
    {
        Require.Within(options.Generations, 1, 100_000);
        Require.Within(options.TrainingPoses, 20, 100_000);
        Require.Within(options.CheckingPoses, 20, PoseSet.MostPoses);
        (TrackerEnvironment[] rooms, Vec3 centre) = options.Environments.Read(job);
        DesignProblem problem = new DesignFile(job.Input).Read(centre);
        var search = new SearchOptions
        {
            Generations = options.Generations,
            TrainingPoses = options.TrainingPoses,
            CheckingPoses = options.CheckingPoses,
            Simulation = DesignComparison.Simulation(job, options.Seed, options.Threads),
        };
        OptimizedDesign found = DesignOptimizer.Run(problem, rooms, search, job.Progress("Searching"));
        ToolFile.Write(job.Output.PathFor("tool.json"), found.Body);

        var comparison = new DesignComparison(job);
        foreach (SimulatedDesign[] check in found.Checks)
        {
            comparison.Add(check);
        }

        var result = new ToolOptimizeResult(found, comparison, problem.Varied.Name);
        (string rival, double rivalRms) = result.BestRival;
        if (rivalRms < (1 - Tie) * result.TipRmsMm && problem.AngleLever == 0)
        {
            job.Warn(
                $"'{rival}' does better than the search's result. If it is within the limits, "
                + "try more --generations and --training-poses.");
        }

        job.Summarize(new
        {
            tip_rms_mm = result.TipRmsMm,
            start_tip_rms_mm = result.StartTipRmsMm,
            best_rival = rival,
            best_rival_tip_rms_mm = rivalRms,
            training_cost_mm = found.Progress[^1],
        });
        comparison.Write();
        return result;
    }
}

/// <summary>Choices for <see cref="ToolOptimizeJob"/>.</summary>
public sealed record ToolOptimizeOptions
{
    private static readonly SearchOptions Usual = new();

    /// <summary>The rooms in which the designs are tried.</summary>
    public EnvironmentOptions Environments { get; init; } = new();

    /// <summary>Rounds of the search.</summary>
    public int Generations { get; init; } = Usual.Generations;

    /// <summary>How many poses the search sees.</summary>
    public int TrainingPoses { get; init; } = Usual.TrainingPoses;

    /// <summary>How many other poses the result is judged on.</summary>
    public int CheckingPoses { get; init; } = Usual.CheckingPoses;

    /// <summary>The same seed gives the same result.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>How many cores to use; null is all. The result is the same.</summary>
    public int? Threads { get; init; }
}

/// <summary>The best layout found, judged on poses that the search never saw.</summary>
public sealed class ToolOptimizeResult : JobResult
{
    internal ToolOptimizeResult(OptimizedDesign found, DesignComparison comparison, string startName) =>
        (Inertia, Costs, Comparison, StartName) = (BodyInertia.Of(found.Body), found.Progress, comparison, startName);

    /// <summary>The layout.</summary>
    public ToolDefinition Body => Inertia.Body;

    /// <summary>Its RMS tip error over all environments.</summary>
    public double TipRmsMm => Comparison.Overall[0].Rms;

    /// <summary>That of the layout which the search started from.</summary>
    public double StartTipRmsMm => Comparison.Overall[1].Rms;

    /// <summary>The result, the start and the rivals, in each environment.</summary>
    public IReadOnlyList<DesignError> Designs => [.. Comparison.Summaries.Select(summary => new DesignError(summary))];

    internal (string Design, double Rms) BestRival => Comparison.Overall[1..].MinBy(design => design.Rms);

    internal BodyInertia Inertia { get; }

    /// <summary>The best cost on the training poses after each generation.</summary>
    internal IReadOnlyList<double> Costs { get; }

    internal DesignComparison Comparison { get; }

    internal string StartName { get; }
}
