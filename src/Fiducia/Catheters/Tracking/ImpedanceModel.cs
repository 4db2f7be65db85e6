using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// One catheter's impedances. Electrode e reads, in each field,
/// <code>y(xₑ) + shared offset + local error + εₑ + noise,   cov(εᵢ, εⱼ) = a exp(−|xᵢ − xⱼ|² / 2ℓ²).</code>
/// The noise covariance over the electrodes is the same in every field, so it is factored once and whitens them all.
/// Rows run over the electrodes, channel after channel.
/// </summary>
internal sealed class ImpedanceModel : IMeasurementModel
{
    // ℓ in mm. The error lasts for some seconds while the filter takes it as white, so a is its variance times the samples in them.
    private const double ErrorLength = 6, Persistence = 0.25;


    // Error that neighbours do not share, as multiples of: the bending that the modes leave out, the catheter's model error,
    // and the electrode's own misfit, by which one that touches the wall yields to the rest.
    private const double NeglectedShare = 2, WhiteShare = 0.01, OwnShare = 0.1, OwnMemory = 0.1;

    private readonly CatheterBody body;
    private readonly ImpedanceField field;
    private readonly VectorBlock sharedOffset;
    private readonly Channels channels;
    private readonly StateBlock[] blocks;
    private readonly Matrix kernel, factor;
    private readonly Scratch rowSpace = new();
    private readonly int[] used;
    private readonly double[] ownMisfits;
    private readonly Jet[] fields;
    private int count;

    public ImpedanceModel(CatheterBody body, ImpedanceField field, VectorBlock sharedOffset, Channels channels)
    {
        (this.body, this.field, this.sharedOffset, this.channels) = (body, field, sharedOffset, channels);
        int electrodes = body.Rest.Length;
        blocks = [sharedOffset, body.LocalError, .. body.ShapeBlocks, .. field.Weights];
        (used, fields) = (new int[electrodes], new Jet[field.Weights.Length]);
        (Measured, Misfit) = (new Matrix(electrodes, fields.Length), new Matrix(electrodes, fields.Length));
        Expected = new Matrix(electrodes, fields.Length);
        ownMisfits = new double[electrodes];
        (kernel, factor) = (new Matrix(electrodes, electrodes), Matrix.Aligned(electrodes, electrodes));
        for (int i = 0; i < electrodes; i++)
        {
            for (int j = 0; j < electrodes; j++)
            {
                kernel[i, j] = Math.Exp(-(body.Rest[i] - body.Rest[j]).LengthSquared / (2 * ErrorLength * ErrorLength));
            }
        }

        // The error's mean over the catheter is the local error state, so it is taken out of the kernel.
        double[] means = [.. Enumerable.Range(0, electrodes).Select(i => kernel.Row(i).ToArray().Average())];
        double mean = means.Average();
        for (int i = 0; i < electrodes; i++)
        {
            for (int j = 0; j < electrodes; j++)
            {
                kernel[i, j] += mean - means[i] - means[j];
            }
        }
    }

    /// <summary>The sample: a row an electrode and a column a channel, in mm.</summary>
    public Matrix Measured { get; }

    /// <summary>Predicted less measured, as of the last <see cref="Compare"/>.</summary>
    public Matrix Misfit { get; }

    /// <summary>The predicted fields, a row an electrode, as of the last <see cref="Compare"/>.</summary>
    public Matrix Expected { get; }

    public int Dimension => count * channels.Count;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public (int Start, int Count) RowsOf(StateBlock block) =>
        channels.AreTheFields && Array.IndexOf(field.Weights, block) is >= 0 and int f ? (f * count, count) : (0, Dimension);

    /// <summary>Chooses the electrodes and factors their noise, given variances in mm² and the time between samples.</summary>
    public void Select(ReadOnlySpan<bool> electrodes, double electricalNoise, double modelError, double seconds)
    {
        double repeats = Math.Max(1, Persistence / Math.Max(seconds, 1e-4));
        double white = electricalNoise + repeats * (NeglectedShare * body.Modes.Neglected / fields.Length + WhiteShare * modelError);
        count = 0;
        for (int e = 0; e < electrodes.Length; e++)
        {
            if (electrodes[e])
            {
                used[count++] = e;
            }
        }

        for (int i = 0; i < count; i++)
        {
            for (int j = i; j < count; j++)
            {
                factor[i, j] = repeats * modelError * kernel[used[i], used[j]];
            }

            factor[i, i] += white + repeats * OwnShare * ownMisfits[used[i]];
        }

        count = Cholesky.TryFactor(factor.Slice(0, 0, count, count)) ? count : 0;
    }

    /// <summary>Places the catheter and updates <see cref="Misfit"/> for every electrode.</summary>
    public void Compare()
    {
        body.Place(withJacobian: false);
        for (int e = 0; e < Measured.Rows; e++)
        {
            Predict(e);
            for (int f = 0; f < fields.Length; f++)
            {
                Expected[e, f] = fields[f].Value;
            }

            for (int c = 0; c < channels.Count; c++)
            {
                Misfit[e, c] = channels.Of(c, fields).Value - Measured[e, c];
            }
        }
    }

    /// <summary>After an update: compares again, and returns the mean square misfit of the chosen electrodes beyond the noise.</summary>
    public double ReviewFit(double electricalNoise, double seconds)
    {
        Compare();
        double sum = 0;
        foreach (int e in used.AsSpan(0, count))
        {
            ReadOnlySpan<double> misfit = Misfit.Row(e)[..channels.Count];
            double excess = Dense.Dot(misfit, misfit) / misfit.Length - electricalNoise;
            ownMisfits[e] = Math.Max(0, double.Lerp(ownMisfits[e], excess, Math.Min(0.5, seconds / OwnMemory)));
            sum += excess;
        }

        return sum / count;
    }

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        // A row an electrode: [1 | basis | for each channel: misfit, ∂/∂shape], so that one solve whitens everything.
        int terms = field.Weights[0].Dimension, shape = body.Jacobian.Columns, first = 1 + terms;
        Matrix rows = rowSpace.Take(count, first + channels.Count * (1 + shape));
        body.Place(withJacobian: true);
        for (int i = 0; i < count; i++)
        {
            Span<double> row = rows.Row(i);
            Predict(used[i]);
            row[0] = 1;
            field.CopyBasis(row[1..]);
            for (int c = 0; c < channels.Count; c++)
            {
                Jet predicted = channels.Of(c, fields);
                row[first + c * (1 + shape)] = predicted.Value - Measured[used[i], c];
                body.Along(used[i], predicted.Gradient, row.Slice(first + c * (1 + shape) + 1, shape));
            }
        }

        Cholesky.SolveTransposed(factor, rows);
        for (int c = 0; c < channels.Count; c++)
        {
            int column = first + c * (1 + shape);
            for (int i = 0; i < count; i++)
            {
                residual[c * count + i] = rows[i, column];
            }

            if (jacobians.Wanted)
            {
                Scatter(c, rows.ColumnRange(0, first), rows.ColumnRange(column + 1, shape), jacobians);
            }
        }
    }

    private void Predict(int electrode)
    {
        field.Evaluate(body.Positions[electrode], fields);
        for (int f = 0; f < fields.Length; f++)
        {
            fields[f] += new Jet(sharedOffset.Values[f] + body.LocalError.Values[f], default);
        }
    }

    private void Scatter(int channel, Matrix basis, Matrix byShape, Jacobians jacobians)
    {
        int start = channel * count;
        byShape.ColumnRange(0, body.Bend.Dimension).CopyTo(jacobians[body.Bend].RowRange(start, count));
        byShape.ColumnRange(body.Bend.Dimension, 6).CopyTo(jacobians[body.Pose].RowRange(start, count));
        Matrix byShared = jacobians[sharedOffset], byLocal = jacobians[body.LocalError];
        ReadOnlySpan<double> shares = channels.FromFields(channel);
        for (int f = 0; f < shares.Length; f++)
        {
            Matrix byWeights = jacobians[field.Weights[f]];
            for (int i = 0; shares[f] != 0 && i < count; i++)
            {
                byShared[start + i, f] = byLocal[start + i, f] = shares[f] * basis[i, 0];
                Dense.AddScaled(byWeights.Row(start + i), basis.Row(i)[1..], shares[f]);
            }
        }
    }
}
