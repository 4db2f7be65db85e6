using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// From pairs to a model: register, set wild rows aside, choose a recipe, and map what is left of the error.
/// The error is fitted as a function of the reference pose, never of the measured one. References often lie on a grid and
/// take few directions, and a function of the reading can learn to snap to those: it would pass cross-validation, and fail
/// everywhere else.
/// </summary>
internal static class DistortionFitter
{
    public const int MaxPairs = 2_000_000;

    // A row is wild when its held-out error is this many times the geometric mean of its neighbours'. Noise stays under
    // 4, and a model's misfit in a corner under about 7.
    private const double WildRatio = 8;

    // Nor is a row wild if what is left is small beside the distortion there: that is the model's fault, and must count.
    private const double WildShareOfRaw = 0.7;

    // An error below this is never wild, however exact its neighbours are.
    private const double TameMm = 0.02;

    private const int PilotScreenings = 6, FinalScreenings = 2;

    // The highest at which seven more fits are still quick.
    private const int RefinementOrder = 4;

    public static DistortionFit Fit(
        IReadOnlyList<PosePair> pairs, Freedom freedom, DistortionOptions options, CancellationToken cancellation)
    {
        Check(pairs, options);
        Registration? registration = options.Register == RegistrationScope.None ? null
            : Registration.Solve(pairs, freedom, options.Register);
        var samples = new Samples(registration?.Apply(pairs) ?? pairs, freedom);
        samples = Screen(RecipeSearch.Pilot(samples).CrossFit(samples), RecipeSearch.Pilot, PilotScreenings).Samples;
        if (registration is { OffsetSigma: not null } && samples.AxisVaries)
        {
            registration =
                OffsetRefinement.Refine(registration, samples, RecipeSearch.Pilot(samples) with { Order = RefinementOrder });
            samples = new Samples(registration.Apply(pairs), freedom).Keeping(samples.Kept);
        }

        if (options.BaseDirections is not null && !samples.AxisVaries)
        {
            throw new FiduciaException("Base directions need pairs in which the sensor points many ways. Leave their number out.");
        }

        var search = new RecipeSearch(samples, options, cancellation);
        Trial[] best = [.. Finalists(search, options)];
        int winner = Array.IndexOf(best, best.Aggregate(search.Simpler));

        // The chosen model sees finer than the pilot: it clears some rows and convicts others.
        FoldFields chosen = Screen(best[winner].Fits, _ => best[winner].Recipe, FinalScreenings);
        samples = chosen.Samples;
        FoldFields[] finalists =
            [.. best.Select((trial, i) => i == winner ? chosen : trial.Fits.Samples == samples ? trial.Fits
                : trial.Recipe.CrossFit(samples))];
        cancellation.ThrowIfCancellationRequested();
        PoseError[][] left = chosen.Corrections();
        best = [.. finalists.Select((fields, i) => fields.Judge(i == winner ? left : fields.Corrections()))];
        (ErrorField field, double condition) = best[winner].Recipe.Fit(samples);
        UncertaintyMap uncertainty = UncertaintyEstimation.Estimate(samples, field, left[0], left.ElementAtOrDefault(1));
        return new DistortionFit
        {
            Model = new DistortionModel(field, uncertainty, registration?.ReferenceToTracker.Inverse() ?? Pose.Identity)
            {
                SensorToBody = registration?.SensorToBody,
            },
            WildPairs = [.. Enumerable.Range(0, pairs.Count).Except(samples.Kept)],
            Raw = ErrorSize.Of(samples.Errors, samples.Kept),
            Chosen = best[winner],
            Finalists = best,
            Trials = search.Trials,
            Pairs = samples.Pairs,
            HeldOutErrors = left[0],
            Registration = registration,
            Places = samples.Places.Length,
            ConditionNumber = condition,
        };
    }

    private static void Check(IReadOnlyList<PosePair> pairs, DistortionOptions options)
    {
        if (options.Fault() is { } fault)
        {
            throw new FiduciaException(fault);
        }

        if (pairs.Count is 0 or > MaxPairs)
        {
            throw new FiduciaException($"A fit takes 1 to {MaxPairs} pairs, not {pairs.Count}.");
        }

        if (pairs.Any(pair => !pair.Measured.Position.IsFinite || !pair.Reference.Position.IsFinite))
        {
            throw new FiduciaException("A pair has a position that is not finite. Leave out the readings of a lost sensor.");
        }
    }

    private static IEnumerable<Trial> Finalists(RecipeSearch search, DistortionOptions options)
    {
        if (options.Kind != DistortionModelKind.Blended && options.BaseDirections is null)
        {
            yield return search.BestSmooth();
        }

        if (options.Kind != DistortionModelKind.Smooth)
        {
            yield return search.BestBlended();
        }
    }

    // The wildest rows hide the others at first, so screening repeats until it changes nothing.
    private static FoldFields Screen(FoldFields fields, Func<Samples, Recipe> recipeFor, int rounds)
    {
        for (int round = 0; round < rounds && Tame(fields) is var kept && !kept.SequenceEqual(fields.Samples.Kept); round++)
        {
            Samples samples = fields.Samples.Keeping(kept);
            fields = recipeFor(samples).CrossFit(samples);
        }

        return fields;
    }

    private static int[] Tame(FoldFields fields)
    {
        Samples samples = fields.Samples;
        double[] left = LogSizes(fields.Residuals()[0]), raw = LogSizes(samples.Errors);
        BoxGrid usualLeft = samples.LocalMean(row => left[row]), usualRaw = samples.LocalMean(row => raw[row]);
        return [.. Enumerable.Range(0, left.Length).Where(row =>
        {
            Vec3 place = samples.Box.Coordinates(samples.Pairs[row].Reference.Position);
            return left[row] < Math.Max(usualLeft.At(place) + Math.Log(WildRatio), usualRaw.At(place) + Math.Log(WildShareOfRaw));
        })];

        static double[] LogSizes(PoseError[] errors) => [.. errors.Select(error => Math.Log(Math.Sqrt(error.Dot(error)) + TameMm))];
    }
}
