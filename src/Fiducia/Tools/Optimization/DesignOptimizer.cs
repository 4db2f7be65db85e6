using Fiducia.Numerics;

namespace Fiducia.Tools;

internal sealed record SearchOptions
{
    public int Generations { get; init; } = 120;

    /// <summary>The poses that the search sees.</summary>
    public int TrainingPoses { get; init; } = 400;

    /// <summary>Other poses, on which the result and its rivals are judged.</summary>
    public int CheckingPoses { get; init; } = 20_000;

    public SimulationOptions Simulation { get; init; } = new();
}

/// <summary>The best layout found.</summary>
/// <param name="Body">The varied body.</param>
/// <param name="Progress">The best cost on the training poses after each generation, in mm.</param>
/// <param name="Checks">For each environment: the result, the start and the rivals, with noise, on poses the search never saw.</param>
internal sealed record OptimizedDesign(
    ToolDefinition Body, IReadOnlyList<double> Progress, IReadOnlyList<SimulatedDesign[]> Checks);

internal static class DesignOptimizer
{
    private const int MembersAGene = 5, LastMembers = 12, Probes = 16;

    // The simulator's noise takes the streams from 0 up.
    private const long TrainingStream = -1, CheckingStream = -2, SearchStream = -3;

    /// <summary>Searches the layouts that the problem allows. One seed gives one result, on any number of threads.</summary>
    public static OptimizedDesign Run(
        DesignProblem problem, IReadOnlyList<TrackerEnvironment> environments, SearchOptions options, IProgress<double>? share = null)
    {
        ToolDesign[] rivals = [.. problem.Rivals.Prepend(problem.Varied).Select(problem.DesignWith)];
        foreach (ToolDesign rival in rivals)
        {
            ReferenceRules.Check(rival.Reference);
            ToolPrediction.LayoutThatFixesTip(rival.Tool);
        }

        var random = new SeededRandom(options.Simulation.Seed, SearchStream);
        var probes = Enumerable.Range(0, Probes).Select(_ => problem.Decode(DifferentialEvolution.Draw(problem.Genes, random)));
        var cost = new DesignCost(problem, environments, Poses(options.TrainingPoses, TrainingStream), probes);
        int members = MembersAGene * problem.Genes;
        var search = new DifferentialEvolution(
            problem.Genes, members, genes => cost.Of(problem.Decode(genes)), random, options.Simulation.Parallelism);
        var progress = new List<double>();
        while (progress.Count < options.Generations)
        {
            search.Advance((int)(members * Math.Pow((double)LastMembers / members, (double)progress.Count / options.Generations)));
            progress.Add(search.Best.Cost < DesignCost.Infeasible ? search.Best.Cost : double.NaN);
            share?.Report((double)progress.Count / options.Generations);
        }

        if (search.Best.Cost >= DesignCost.Infeasible)
        {
            throw new FiduciaException(
                "No layout was found that keeps the sensors' spacing and fixes the pose. Widen the regions or the axes, "
                + "or lower the spacing.");
        }

        ToolDefinition best = problem.Decode(search.Best.Genes) with { Name = problem.Varied.Name + " optimized" };
        PoseSet unseen = Poses(options.CheckingPoses, CheckingStream);
        ToolDesign[] designs = [problem.DesignWith(best), .. rivals];
        return new OptimizedDesign(
            best, progress, [.. environments.Select(room => DesignSimulator.Compare(designs, room, unseen, options.Simulation))]);

        PoseSet Poses(int count, long stream) =>
            PoseSet.Random(problem.ReferenceRange, problem.TipRange, count, new SeededRandom(options.Simulation.Seed, stream));
    }
}
