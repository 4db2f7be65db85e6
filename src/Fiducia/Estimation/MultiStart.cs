using Fiducia.Geometry;

namespace Fiducia.Estimation;

/// <summary>Searches for the lowest of several minima: many cheap guesses, of which the best are refined.</summary>
internal static class MultiStart
{
    /// <summary>The minima that were reached, lowest first. The blocks are left at the first.</summary>
    /// <param name="solver">Holds the problem.</param>
    /// <param name="blocks">The unknowns.</param>
    /// <param name="guess">Puts the blocks at a new start.</param>
    /// <param name="position">Reads the position, by which minima are told apart.</param>
    /// <param name="effort">How many starts to make, and how many of them to solve from.</param>
    /// <param name="apart">No two of those are nearer each other than this, or they would all lead to one minimum.</param>
    public static List<Minimum> Search(
        LeastSquares solver, StateBlock[] blocks, Action guess,
        Func<Vec3> position, (int Guesses, int Refined) effort, double apart = 0)
    {
        List<Minimum> starts = [];
        for (int i = 0; i < effort.Guesses; i++)
        {
            guess();
            starts.Add(Here(solver.Cost()));
        }

        List<Minimum> minima = [];
        while (minima.Count < effort.Refined && starts.Count > 0)
        {
            Minimum start = starts.MinBy(other => other.Cost);
            starts.RemoveAll(other => other.Values == start.Values || other.Position.DistanceTo(start.Position) < apart);
            start.Values.Restore();
            minima.Add(Here(solver.Solve().Cost));
        }

        minima.Sort((a, b) => a.Cost.CompareTo(b.Cost));
        minima[0].Values.Restore();
        return minima;

        Minimum Here(double cost) => new(double.IsFinite(cost) ? cost : double.MaxValue, position(), new Snapshot(blocks));
    }

    /// <summary>The minima that fit about as well as the best, itself included.</summary>
    public static IEnumerable<Minimum> Ties(this List<Minimum> minima, double margin) =>
        minima.TakeWhile(minimum => minimum.Cost <= 1.5 * minima[0].Cost + margin);
}

internal readonly record struct Minimum(double Cost, Vec3 Position, Snapshot Values);
