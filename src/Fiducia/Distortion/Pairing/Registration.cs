using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>The rigid transforms for which measured ≈ referenceToTracker · reference · sensorToBody.</summary>
/// <param name="ReferenceToTracker">The frame between the instruments.</param>
/// <param name="SensorToBody">The sensor on the reference body.</param>
/// <param name="Scope">What was solved.</param>
/// <param name="OffsetSigma">The offset's standard deviations in mm, were the errors independent; null if it is not determined.</param>
internal sealed record Registration(Pose ReferenceToTracker, Pose SensorToBody, RegistrationScope Scope, Vec3? OffsetSigma)
{
    private const int MinPairs = 3, MinPairsWithOffset = 6, StartPairs = 60, MaxSolvedPairs = 5000, Reweightings = 3;

    // The median length of a standard normal 3-vector.
    private const double MedianLength = 1.538;

    // Distortion has long tails that belong in the fit; only wild pairs should lose their say.
    private const double WildSigmas = 12;

    // A frame whose rotation is less sure than this, 10°, is not determined.
    private const double MaxTurnSigma = 0.175;

    // An offset less sure than this is a by-product of the fit, not a measurement.
    private const double MaxOffsetSigmaMm = 5;

    public static Registration Solve(IReadOnlyList<PosePair> pairs, Freedom freedom, RegistrationScope scope)
    {
        bool offset = scope == RegistrationScope.FrameAndOffset;
        if (pairs.Count < (offset ? MinPairsWithOffset : MinPairs))
        {
            throw new FiduciaException(
                $"Registration needs at least {(offset ? MinPairsWithOffset : MinPairs)} pairs, not {pairs.Count}.");
        }

        PosePair[] few = Thin(pairs, StartPairs), many = Thin(pairs, MaxSolvedPairs);
        RegistrationState state = Starts(few, freedom, offset).MinBy(start =>
        {
            Refine(start, few, offset);
            return start.ShiftSigma + PoseError.MillimetresPerRadian * start.TurnSigma;
        })!;
        LeastSquaresCovariance covariance = Refine(state, many, offset).Covariance();
        if (!covariance.IsDetermined(state.ReferenceToTracker, 3, 3)
            || Mat3.From(covariance[state.ReferenceToTracker], 3, 3).Trace > MaxTurnSigma * MaxTurnSigma)
        {
            throw new FiduciaException(
                "The pairs do not determine the frame between the instruments: they lie on one line, or the two recordings " +
                "do not belong together. Check their order and units, and sample through a volume.");
        }

        Mat3 shift = Mat3.From(covariance[state.SensorToBody]);
        var sigma = new Vec3(Math.Sqrt(shift[0, 0]), Math.Sqrt(shift[1, 1]), Math.Sqrt(shift[2, 2]));
        bool determined = sigma.Length < MaxOffsetSigmaMm && !new HiddenOffset(state.SensorToBody, many).HoldsAny;
        return new Registration(state.ReferenceToTracker.Value, state.SensorToBody.Value, scope, offset && determined ? sigma
            : null);
    }

    /// <summary>At most so many items, evenly spread.</summary>
    public static T[] Thin<T>(IReadOnlyList<T> items, int most) =>
        [.. Enumerable.Range(0, Math.Min(most, items.Count))
            .Select(i => items[(int)((long)i * items.Count / Math.Min(most, items.Count))])];

    /// <summary>The pairs with each reference turned into the sensor's pose in the tracker's frame.</summary>
    public PosePair[] Apply(IEnumerable<PosePair> pairs) =>
        [.. pairs.Select(pair => pair with { Reference = ReferenceToTracker * pair.Reference * SensorToBody })];

    // The fit of the positions is a good start unless the offset is long beside their spread, so turned ones are tried too.
    private static IEnumerable<RegistrationState> Starts(PosePair[] pairs, Freedom freedom, bool offset)
    {
        Vec3[] from = [.. pairs.Select(pair => pair.Reference.Position)], to = [.. pairs.Select(pair => pair.Measured.Position)];
        Rotation fitted = RigidFit.Points(from, to).Rotation;
        Vec3[] halfTurns = offset ? [Vec3.Zero, Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ] : [Vec3.Zero];
        foreach (Rotation frame in halfTurns.Select(axis => fitted.Turned(Math.PI * axis)))
        {
            var state = new RegistrationState(freedom);
            state.ReferenceToTracker.Value = new Pose(Vec3.Mean(to) - frame * Vec3.Mean(from), frame);
            if (offset && freedom != Freedom.Position)
            {
                Mat3 measuredAxes = freedom == Freedom.Full ? Mat3.Identity : Mat3.Diagonal(0, 0, 1);
                Mat3 sum = pairs.Aggregate(default(Mat3), (total, pair) =>
                    total + ((frame * pair.Reference.Rotation).Inverse() * pair.Measured.Rotation).ToMatrix());
                state.SensorToBody.Value = new Pose(Vec3.Zero, RigidFit.BestRotation(sum * measuredAxes));
            }

            yield return state;
        }
    }

    private static LeastSquares Refine(RegistrationState state, PosePair[] pairs, bool offset)
    {
        var solver = new LeastSquares { MaxIterations = 30 };
        Array.ForEach(pairs, pair => solver.Add(new PairMismatch(state, pair), RobustLoss.Cauchy(WildSigmas)));
        solver.Add(new HiddenOffset(state.SensorToBody, pairs));
        if (!offset)
        {
            solver.Fix(state.SensorToBody);
        }

        for (int round = 0; round < Reweightings; round++)
        {
            EstimateScatter(state, pairs);
            solver.Solve();
        }

        EstimateScatter(state, pairs);
        return solver;
    }

    private static void EstimateScatter(RegistrationState state, PosePair[] pairs)
    {
        const double LeastMm = 1e-3, LeastRadians = 1e-5;
        PoseError[] errors = [.. pairs.Select(pair => PoseError.Between(pair.Measured, state.Predict(pair), state.Freedom))];
        state.ShiftSigma = Math.Max(LeastMm, Statistics.Median(errors.Select(error => error.Shift.Length)) / MedianLength);
        state.TurnSigma = Math.Max(LeastRadians, Statistics.Median(errors.Select(error => error.Turn.Length)) / MedianLength);
    }
}
