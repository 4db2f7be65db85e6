using Fiducia.Geometry;
using Fiducia.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Fiducia.Catheters;

/// <summary>How noisy a calibration's pairs are, and how rough its field: the values under which the pairs are likeliest.</summary>
/// <param name="Noise">A reading's standard deviation, in mm along each axis.</param>
/// <param name="NoiseAside">The same in the combinations of the fields that no move changes, with all that the harmonics miss
/// there.</param>
/// <param name="Curvature">The harmonics past the first order, as a share of their size in a heart.</param>
/// <param name="Detail">The local detail's reach and amplitude.</param>
internal sealed record CalibrationScales(double Noise, double NoiseAside, double Curvature, DetailScale Detail)
{
    // The likelihood's cost grows with the cube of the pairs, and this many settle six numbers.
    private const int MostPairs = 300;

    // In mm: no bench places an electrode better.
    private const double LeastNoise = 0.02;

    // Each scale is expected within a factor of e² of a heart's.
    private const double PriorSpread = 2;

    public static CalibrationScales Fit(IReadOnlyList<CalibrationPair> all, LinearField linear, ImpedanceField field)
    {
        // Multiples of the golden ratio pick pairs evenly, without falling in step with a grid.
        CalibrationPair[] pairs =
            [.. all.Index().OrderBy(pair => pair.Index * 0.6180339887 % 1).Take(MostPairs).Select(pair => pair.Item)];
        var evidence = new Evidence(pairs, field);
        Vector<double>[] remainders = [.. pairs.Select(linear.Remainder)];
        double[][] warps = [.. remainders.Select(remainder => (linear.ToWarp * remainder).ToArray())];
        double[][] asides = [.. remainders.Select(remainder => (linear.Aside * remainder).ToArray())];
        DetailScale heart = DetailScale.OfHeart;
        double[] best = Minimise([0.1, 0.3, heart.Amplitude, heart.Reach.X, heart.Reach.Y, heart.Reach.Z],
            x => evidence.Cost(warps, 3, Floored(x[0]), x[1], new DetailScale(new Vec3(x[3], x[4], x[5]), x[2], 0)));
        int spare = linear.Levels.Length - 3;
        double aside = spare == 0 ? 0 : Minimise([0.1], x => evidence.Cost(asides, spare, Floored(x[0]), 1, null))[0];
        return new(Floored(best[0]), Floored(aside), best[1], new DetailScale(new Vec3(best[3], best[4], best[5]), best[2], 0));
    }

    private static double Floored(double noise) => double.Hypot(noise, LeastNoise);

    // Over the logarithms of the scales' ratios to their first guesses. The best point seen is kept, converged or not.
    private static double[] Minimise(double[] guesses, Func<double[], double> cost)
    {
        const int MostTrials = 600;
        (double least, double[] best) = (double.PositiveInfinity, guesses);
        IObjectiveFunction objective = ObjectiveFunction.Value(logs =>
        {
            double[] scales = [.. guesses.Select((guess, k) => guess * Math.Exp(logs[k]))];
            double value = cost(scales) + logs.DotProduct(logs) / (2 * PriorSpread * PriorSpread);
            (least, best) = value < least ? (value, scales) : (least, best);
            return value;
        });
        try
        {
            NelderMeadSimplex.Minimum(
                objective, CreateVector.Dense(guesses.Length, 0.0), CreateVector.Dense(guesses.Length, 0.7), 1e-5, MostTrials);
        }
        catch (MaximumIterationsException)
        {
        }

        return best;
    }

    // Each column of the data is a Gaussian process over the pairs: harmonics, detail and noise.
    private sealed class Evidence
    {
        private readonly CalibrationPair[] pairs;
        private readonly Matrix flat, curved;

        public Evidence(CalibrationPair[] pairs, ImpedanceField field)
        {
            (this.pairs, flat, curved) = (pairs, new Matrix(pairs.Length, pairs.Length), new Matrix(pairs.Length, pairs.Length));
            var harmonics = new SolidHarmonics(field.Order);
            var (jets, basis) = (new Jet[harmonics.Count], new Matrix(harmonics.Count, pairs.Length));
            for (int i = 0; i < pairs.Length; i++)
            {
                harmonics.Evaluate(pairs[i].Place - field.Origin, jets);
                for (int k = 0; k < jets.Length; k++)
                {
                    basis[k, i] = field.TypicalWeight(k) * jets[k].Value;
                }
            }

            Dense.AddGram(flat, basis.RowRange(0, 4));
            Dense.AddGram(curved, basis.RowRange(4, basis.Rows - 4));
        }

        /// <summary>−ln of the likelihood of rows that span so many independent columns.</summary>
        public double Cost(double[][] rows, int columns, double noise, double curvature, DetailScale? detail)
        {
            int count = pairs.Length;
            var system = new Matrix(count, count + rows[0].Length);
            for (int i = 0; i < count; i++)
            {
                rows[i].CopyTo(system.Row(i)[count..]);
                for (int j = i; j < count; j++)
                {
                    system[i, j] = flat[i, j] + curvature * curvature * curved[i, j]
                        + (detail is { } scale ? scale.Amplitude * scale.Amplitude * scale.Kernel(pairs[i].Place - pairs[j].Place) : 0);
                }
            }

            system.AddToDiagonal(noise * noise);
            return Cholesky.TryFactor(system)
                ? (columns * Cholesky.LogDeterminant(system)
                    + Enumerable.Range(0, count).Sum(i => Dense.Dot(system.Row(i)[count..], system.Row(i)[count..]))) / 2
                : 1e30;
        }
    }
}
