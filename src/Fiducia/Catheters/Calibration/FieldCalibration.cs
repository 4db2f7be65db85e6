using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>The locator's field model, fitted to still readings at known places. It can then place other readings.</summary>
internal sealed class FieldCalibration
{
    public const int FewestPlaces = 12, MostPairs = 5000;

    // The places' standard deviation in their thinnest direction: in mm, and as a share of that in their widest.
    private const double LeastThickness = 1, LeastThicknessShare = 0.03;

    private const int PairsAtOnce = 32;

    private readonly IReadOnlyList<CalibrationPair> pairs;
    private readonly LinearField linear;
    private readonly Matrix noise;

    private FieldCalibration(IReadOnlyList<Drive> drives, IReadOnlyList<CalibrationPair> pairs, int order, CalibrationScales? scales)
    {
        var state = new FieldState(drives, order, LocalDetail.MostCentres);
        (this.pairs, linear) = (pairs, new LinearField(state.Graph, pairs));
        (state.Field.Origin, state.Field.OhmsPerMm) = (linear.Region.Centre, linear.OhmsPerMm);
        Scales = scales ?? CalibrationScales.Fit(pairs, linear, state.Field);
        noise = Coupling(Scales.Noise * Scales.Noise, Scales.NoiseAside * Scales.NoiseAside);
        SetPrior(state);
        var update = new CorrelatedUpdate(state.Slow, PairsAtOnce * noise.Rows);
        foreach (CalibrationPair[] some in pairs.Chunk(PairsAtOnce))
        {
            update.Project(new PairsModel(state.Field, some, linear));
            update.Apply(NoiseOf(some, state.Field.Detail));
        }

        Field = state.Save(linear.Region);
    }

    public LearnedField Field { get; }

    public CalibrationScales Scales { get; }

    /// <exception cref="FiduciaException">The pairs are too few or too flat, or their readings do not follow their places.</exception>
    public static FieldCalibration Fit(IReadOnlyList<Drive> drives, IReadOnlyList<CalibrationPair> pairs, int order) =>
        Problem(pairs) is { } problem ? throw new FiduciaException(problem) : new(drives, pairs, order, null);

    /// <summary>The same fit to some of the pairs, with these scales; null if those pairs cannot give one.</summary>
    public FieldCalibration? Refit(IReadOnlyList<CalibrationPair> some) =>
        Problem(some, FewestPlaces / 2) is null ? new(Field.Drives, some, Field.Order, Scales) : null;

    /// <summary>Where a reading was taken. It is lost if a value is missing, or no place within reach would give it.</summary>
    public ElectrodeEstimate Locate(double[] reading, double maxUncertainty)
    {
        double[] fields = linear.Fields(reading);
        if (!fields.All(double.IsFinite))
        {
            return new ElectrodeEstimate(ElectrodeStatus.Lost);
        }

        Vec3 start = pairs.MinBy(pair => System.Numerics.Tensors.TensorPrimitives.Distance<double>(pair.Reading, reading))!.Place;
        return Field.Probe.Invert(fields, noise, start) is var (place, covariance) && covariance.Trace < maxUncertainty * maxUncertainty
            ? new(covariance.Trace < Math.Pow(TrackReporter.ApproximateFrom, 2)
                ? ElectrodeStatus.Ok : ElectrodeStatus.Approximate, place, covariance)
            : new ElectrodeEstimate(ElectrodeStatus.Lost);
    }

    private static string? Problem(IReadOnlyList<CalibrationPair> pairs, int fewest = FewestPlaces)
    {
        // Readings within a millimetre of each other are of one place.
        int places = pairs.Select(
            pair => (Math.Round(pair.Place.X), Math.Round(pair.Place.Y), Math.Round(pair.Place.Z))).Distinct().Count();
        if (places < fewest)
        {
            return $"Too few pairs: a calibration needs {fewest} different places, and these have {places}. Places are in mm. "
                + "Record a hundred or so, spread through the volume.";
        }

        Vec3 variances = PrincipalAxes.Of(
            pairs.Aggregate(default(RunningSpread), (spread, pair) => spread.With(pair.Place, 1)).Covariance).Values;
        double thickness = Math.Sqrt(Math.Max(0, variances.Z));
        return thickness >= Math.Max(LeastThickness, LeastThicknessShare * Math.Sqrt(variances.X)) ? null : FormattableString.Invariant(
            $"The places are flat: they spread only {thickness:0.##} mm across their plane, so the field is unknown off it. Record at several depths.");
    }

    // The covariance across the fields of a warp of space, and of what lies aside from it.
    private Matrix Coupling(double ofWarp, double aside)
    {
        var coupling = new Matrix(linear.Levels.Length, linear.Levels.Length);
        for (int f = 0; f < coupling.Rows; f++)
        {
            for (int g = 0; g < coupling.Rows; g++)
            {
                coupling[f, g] = ofWarp * linear.Gradients[f].Dot(linear.Gradients[g]) + aside * linear.Aside[f, g];
            }
        }

        return coupling;
    }

    private void SetPrior(FieldState state)
    {
        ImpedanceField field = state.Field;
        field.ForgetWeights(state.Slow);
        Matrix curved = Coupling(Scales.Curvature * Scales.Curvature, 1);
        for (int f = 0; f < field.Weights.Length; f++)
        {
            field.SetPlane(f, linear.Levels[f], linear.Gradients[f]);
            for (int g = 0; g < field.Weights.Length; g++)
            {
                for (int k = 4; k < SolidHarmonics.CountUpTo(field.Order); k++)
                {
                    state.Slow[field.Weights[f], field.Weights[g]][k, k] = Math.Pow(field.TypicalWeight(k), 2) * curved[f, g];
                }
            }
        }

        field.ForgetTravel(state.Slow);
        field.Detail.Scale = Scales.Detail;

        // From coarse to fine, so that if the centres run out they still cover all the places.
        for (double tolerance = Scales.Detail.Amplitude / 2; tolerance > Scales.Noise / 4; tolerance /= 1.5)
        {
            foreach (CalibrationPair pair in pairs)
            {
                field.Detail.AddIfNeeded(pair.Place, Scales.Detail.Amplitude, tolerance, state.Slow);
            }
        }
    }

    private Matrix NoiseOf(CalibrationPair[] some, LocalDetail detail)
    {
        int count = some.Length;
        Matrix unexplained = new(count, count), covariance = new(count * noise.Rows, count * noise.Rows), warp = Coupling(1, 0);
        detail.AddUnexplained(
            [.. some.Select(pair => pair.Place)], [.. some.Select(_ => Scales.Detail.Amplitude)], new Matrix(detail.Count, count),
                unexplained);
        for (int row = 0; row < covariance.Rows; row++)
        {
            for (int column = row; column < covariance.Rows; column++)
            {
                ((int f, int i), (int g, int j)) = (Math.DivRem(row, count), Math.DivRem(column, count));
                covariance[row, column] = warp[f, g] * unexplained[i, j] + (i == j ? noise[f, g] : 0);
            }
        }

        return covariance;
    }

    /// <summary>y(place) − reading, in mm and not whitened. Rows run over the pairs, field after field.</summary>
    internal sealed class PairsModel(ImpedanceField field, CalibrationPair[] pairs, LinearField linear) : IMeasurementModel
    {
        private readonly StateBlock[] blocks = [.. field.Weights, field.Travel, field.Detail];

        public int Dimension => pairs.Length * linear.Levels.Length;

        public ReadOnlySpan<StateBlock> Blocks => blocks;

        public void Evaluate(Span<double> residual, Jacobians jacobians)
        {
            Span<Jet> fields = stackalloc Jet[field.Weights.Length];
            for (int i = 0; i < pairs.Length; i++)
            {
                field.Evaluate(pairs[i].Place, fields);
                double[] measured = linear.Fields(pairs[i].Reading);
                for (int f = 0; f < fields.Length; f++)
                {
                    residual[f * pairs.Length + i] = fields[f].Value - measured[f];
                    if (jacobians.Wanted)
                    {
                        field.AddByBlocks(f, 1, jacobians, f * pairs.Length + i);
                    }
                }
            }
        }
    }
}
