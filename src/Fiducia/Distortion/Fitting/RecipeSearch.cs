namespace Fiducia.Distortion;

/// <summary>Looks for each family's recipe with the least held-out error, and keeps the best trial at each order.</summary>
internal sealed class RecipeSearch(Samples samples, DistortionOptions options, CancellationToken cancellation)
{
    // A change of penalty must gain this much, 0.5 %, to be worth following.
    private const double TuningGain = 0.005;

    // Two models' scores differ by chance by about this, divided by the root of the number of places.
    private const double ChanceGain = 0.3;

    // The orders rise until this many in a row have not helped.
    private const int Patience = 2;

    // Solving costs the cube of the terms. The penalties are tuned on small models only.
    private const int TuningTerms = 550, MaxTerms = 1900, TuningPasses = 3;

    // For the progress bar: the orders that the smooth model and three blended ones usually climb.
    private const int UsualTrials = 28;

    private const double DefaultRegularisation = 0.01;

    private static readonly double[] BlendedRegularisations = [1e-4, 1e-2, 1];

    private readonly List<Trial> trials = [];

    public IReadOnlyList<Trial> Trials => trials;

    private bool UsesAxis => samples.AxisVaries && !options.IgnoreDirection;

    /// <summary>A modest model, good enough to tell wild rows from the rest.</summary>
    public static SmoothRecipe Pilot(Samples samples) =>
        new(3, 10 * DefaultRegularisation) { Axis = samples.AxisVaries, Roll = samples.RollVaries };

    public Trial BestSmooth()
    {
        var start = new SmoothRecipe(0, options.Regularisation
            ?? DefaultRegularisation)
        { Axis = UsesAxis, Roll = samples.RollVaries && !options.IgnoreDirection };
        SmoothRecipe recipe = ChooseTerms(Tune(Sized(start)));
        IEnumerable<int> orders = options.Order is { } order
            ? [order]
            : Enumerable.Range(0, LegendreBasis.MaxOrder + 1).TakeWhile(n => (recipe with { Order = n }).Terms <= MaxTerms);
        Trial best = Climb(orders, n => Try(recipe with { Order = n }));
        Trial tuned = best.Terms <= TuningTerms ? Tune((SmoothRecipe)best.Recipe) : best;
        trials[trials.IndexOf(best)] = tuned;
        return tuned;
    }

    public Trial BestBlended()
    {
        int[] counts = options.BaseDirections is { } count ? [count] : UsesAxis ? [6, 14, 26] : [1];
        IEnumerable<int> orders = options.Order is { } order ? [order] : Enumerable.Range(1, BernsteinBasis.MaxOrder);
        double[] weights = options.Regularisation is { } weight ? [weight] : BlendedRegularisations;
        return counts
            .Select(bases => Climb(orders, n =>
                new BlendedRecipe(n, 0, bases).CrossFit(samples, weights).Select(fields => fields.Judge())
                    .MinBy(trial => trial.Score)!))
            .Aggregate(Simpler);
    }

    /// <summary>The first, unless the second is better by more than luck.</summary>
    public Trial Simpler(Trial first, Trial second) =>
        second.Score < first.Score - ChanceGain / Math.Sqrt(samples.Places.Length) ? second : first;

    // At the highest order that is quick to tune.
    private SmoothRecipe Sized(SmoothRecipe recipe) => Enumerable.Range(1, options.Order ?? BernsteinBasis.MaxOrder)
        .Select(order => recipe with { Order = order })
        .Last(sized => sized.Order == 1 || sized.Terms <= Math.Min(TuningTerms, 2 * samples.Kept.Length));

    private Trial Try(Recipe recipe) => recipe.CrossFit(samples).Judge();

    private Trial Climb(IEnumerable<int> orders, Func<int, Trial> tryOrder)
    {
        Trial? best = null;
        foreach (int order in orders.TakeWhile(order => best is null || order <= best.Recipe.Order + Patience))
        {
            cancellation.ThrowIfCancellationRequested();
            trials.Add(tryOrder(order));
            options.Progress?.Report(Math.Min(1, (double)trials.Count / UsualTrials));
            best = best is null ? trials[^1] : Simpler(best, trials[^1]);
        }

        return best!;
    }

    // Whether the error depends on direction at all, on roll, and on which end of the axis is which.
    private SmoothRecipe ChooseTerms(Trial best)
    {
        if (Current().Roll)
        {
            best = Simpler(Try(Current() with { Roll = false }), best);
        }

        if (Current().Axis)
        {
            best = Simpler(Try(Current() with { Axis = false }), best);
        }

        if (Current().Axis || Current().Roll)
        {
            best = Simpler(best, Try(Current() with { Odd = true }));
        }

        return Current();

        SmoothRecipe Current() => (SmoothRecipe)best.Recipe;
    }

    // Coordinate descent: each penalty in turn is stepped up or down for as long as that helps.
    private Trial Tune(SmoothRecipe recipe)
    {
        NormalEquations equations = recipe.Equations(samples);
        Dictionary<SmoothRecipe, Trial> known = [];
        Trial best = Judge(recipe);
        for (int pass = 0; pass < TuningPasses; pass++)
        {
            foreach (Func<SmoothRecipe, SmoothRecipe> move in Moves(recipe))
            {
                for (Trial? before = null; before != best;)
                {
                    before = best;
                    Trial next = Judge(move((SmoothRecipe)best.Recipe));
                    best = next.Score < best.Score - TuningGain ? next : best;
                }
            }
        }

        return best;

        Trial Judge(SmoothRecipe candidate)
        {
            cancellation.ThrowIfCancellationRequested();
            return known.TryGetValue(candidate, out Trial? trial) ? trial
                : known[candidate] = candidate.CrossFit(samples, equations).Judge();
        }
    }

    private IEnumerable<Func<SmoothRecipe, SmoothRecipe>> Moves(SmoothRecipe recipe)
    {
        const double Weakest = 1e-8, Strongest = 1e4, Steepest = 64;
        foreach (double step in (double[])[2, 0.5])
        {
            if (recipe.Axis || recipe.Roll)
            {
                yield return r => r with { DirectionGrowth = Math.Clamp(r.DirectionGrowth * step, 1, Steepest) };
            }

            if (options.Regularisation is null)
            {
                yield return r => r with { Regularisation = Math.Clamp(r.Regularisation * step * step * step, Weakest, Strongest) };
            }

            yield return r => r with { PlaceGrowth = Math.Clamp(r.PlaceGrowth * step, 1, Steepest) };
        }
    }
}
