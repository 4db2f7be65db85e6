using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>
/// Minimises over the unit cube without derivatives, by Zhang and Sanderson's current-to-pbest rule: each member steps towards
/// one of the best, and along the difference of two others. A generation is drawn on one thread and costed on all.
/// </summary>
internal sealed class DifferentialEvolution
{
    private const double Crossover = 0.9, EliteShare = 0.2, LeastStep = 0.3, MostStep = 0.8;

    private readonly Func<double[], double> cost;
    private readonly SeededRandom random;
    private readonly ParallelOptions parallelism;
    private Member[] members;

    public DifferentialEvolution(int genes, int size, Func<double[], double> cost, SeededRandom random, ParallelOptions parallelism)
    {
        (this.cost, this.random, this.parallelism) = (cost, random, parallelism);
        members = Ranked(Costed([.. Enumerable.Range(0, size).Select(_ => Draw(genes, random))]));
    }

    public Member Best => members[0];

    public static double[] Draw(int genes, SeededRandom random) => [.. Enumerable.Range(0, genes).Select(_ => random.Uniform())];

    /// <summary>
    /// One generation of the best <paramref name="size"/> members. A population that shrinks first explores, then settles.
    /// </summary>
    public void Advance(int size)
    {
        members = [.. members.Take(size)];
        Member[] children = Costed([.. members.Select(Child)]);
        members = Ranked(members.Zip(children, (parent, child) => child.Cost <= parent.Cost ? child : parent));
    }

    private static Member[] Ranked(IEnumerable<Member> unranked) => [.. unranked.OrderBy(member => member.Cost)];

    private double[] Child(Member parent)
    {
        int first = random.Index(members.Length), second = (first + 1 + random.Index(members.Length - 1)) % members.Length;
        double[] elite = members[random.Index((int)Math.Ceiling(EliteShare * members.Length))].Genes;
        double step = random.Uniform(LeastStep, MostStep);
        int forced = random.Index(elite.Length);

        // Clamping suits designs, whose best values often lie on a limit.
        return [.. parent.Genes.Select((gene, k) => k == forced || random.Uniform() < Crossover
            ? Math.Clamp(gene + step * (elite[k] - gene + members[first].Genes[k] - members[second].Genes[k]), 0, 1)
            : gene)];
    }

    private Member[] Costed(double[][] candidates)
    {
        var costed = new Member[candidates.Length];
        Parallel.For(0, candidates.Length, parallelism, i => costed[i] = new Member(candidates[i], cost(candidates[i])));
        return costed;
    }

    internal readonly record struct Member(double[] Genes, double Cost);
}
