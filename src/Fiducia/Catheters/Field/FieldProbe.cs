using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>A learned field at rest, evaluated a point at a time. Several threads may use one probe.</summary>
internal sealed class FieldProbe
{
    private readonly Lock turn = new();
    private readonly DriveGraph graph;
    private readonly ImpedanceField field;
    private readonly StateBlock[] blocks;
    private readonly Matrix covariance;
    private readonly Jet[] fields;

    public FieldProbe(LearnedField learned)
    {
        var state = new FieldState(learned.Drives, learned.Order, learned.Centres.Length);
        learned.CopyTo(state.Field, state.Drift, state.Slow);
        (graph, field, covariance) = (state.Graph, state.Field, learned.Covariance);
        (blocks, fields) = (LearnedField.BlocksOf(field, state.Drift), new Jet[graph.FieldCount]);
    }

    public double ImpedanceAt(int drive, Vec3 point)
    {
        lock (turn)
        {
            field.Evaluate(point, fields);
            return field.OhmsPerMm * fields.Select((jet, f) => graph.FieldsToDrives[drive, f] * jet.Value).Sum();
        }
    }

    /// <summary>Of an electrode placed there by impedance alone: δx = −(GᵀG)⁻¹Gᵀ δy, with G the fields' gradients.</summary>
    public Mat3 CovarianceAt(Vec3 point)
    {
        lock (turn)
        {
            Matrix ofFields = FieldCovariance(point);
            Mat3 normal = default, spread = default;
            for (int f = 0; f < fields.Length; f++)
            {
                normal += Mat3.Outer(fields[f].Gradient, fields[f].Gradient);
                for (int g = 0; g < fields.Length; g++)
                {
                    spread += ofFields[f, g] * Mat3.Outer(fields[f].Gradient, fields[g].Gradient);
                }
            }

            return normal.Inverse().Propagate(spread);
        }
    }

    /// <summary>The place at which the fields have these values, by Gauss–Newton from a start. Null if none fits them.</summary>
    public (Vec3 Place, Mat3 Covariance)? Invert(double[] values, Matrix noise, Vec3 place)
    {
        // In mm: the longest step, and one short enough to end on.
        const double Longest = 10, Shortest = 1e-4, GateSigmas = 6;
        const int MostSteps = 40;
        lock (turn)
        {
            Matrix factor = new(fields.Length, fields.Length), rows = new(fields.Length, 4);

            // The weights cost most and change slowly, so they are renewed only once, when the steps have died down.
            for (int round = 1; TryWeigh(place, noise, factor); round++)
            {
                (Mat3 normal, Vec3 step, double distance) = (default, Longest * Vec3.UnitX, 0);
                for (int count = 0; count < MostSteps && step.Length > Shortest; count++)
                {
                    field.Evaluate(place, fields);
                    (normal, Vec3 pull, distance) = Whitened(values, factor, rows);
                    step = normal.Inverse() * pull;
                    place += step.Length > Longest ? Longest / step.Length * step : step;
                }

                if (round == 2)
                {
                    bool fits = step.Length <= Shortest && distance < ChiSquare.Gate(Math.Max(1, fields.Length - 3), GateSigmas);
                    return fits ? (place, normal.Inverse()) : null;
                }
            }

            return null;
        }
    }

    private bool TryWeigh(Vec3 place, Matrix noise, Matrix factor)
    {
        FieldCovariance(place).CopyTo(factor);
        for (int f = 0; f < fields.Length; f++)
        {
            Dense.AddScaled(factor.Row(f), noise.Row(f), 1);
        }

        return Cholesky.TryFactor(factor);
    }

    private (Mat3 Normal, Vec3 Pull, double Distance) Whitened(double[] values, Matrix factor, Matrix rows)
    {
        for (int f = 0; f < fields.Length; f++)
        {
            fields[f].Gradient.CopyTo(rows.Row(f));
            rows[f, 3] = values[f] - fields[f].Value;
        }

        Cholesky.SolveTransposed(factor, rows);
        var sums = new Matrix(4, 4);
        Dense.AddGram(sums, rows);
        return (Mat3.From(sums), Vec3.From(sums.Row(3)), sums[3, 3]);
    }

    // Evaluates the fields, and gives their covariance: that of the weights, and of the detail that the centres cannot carry.
    private Matrix FieldCovariance(Vec3 point)
    {
        field.Evaluate(point, fields);
        Matrix jacobian = new(fields.Length, covariance.Rows), product = new(fields.Length, covariance.Rows);
        Matrix unexplained = new(1, 1), result = new(fields.Length, fields.Length);
        for (int f = 0; f < fields.Length; f++)
        {
            field.AddByBlocks(f, 1, new Jacobians(blocks, jacobian), f);
        }

        Dense.AddProduct(product, jacobian, covariance);
        field.Detail.AddUnexplained([point], [field.Roughness], new Matrix(field.Detail.Count, 1), unexplained);
        for (int f = 0; f < fields.Length; f++)
        {
            for (int g = 0; g < fields.Length; g++)
            {
                result[f, g] = Dense.Dot(product.Row(f), jacobian.Row(g))
                    + unexplained[0, 0] * field.MeanGradients[f].Dot(field.MeanGradients[g]);
            }
        }

        return result;
    }
}
