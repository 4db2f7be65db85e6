using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The meeting of one catheter's sample with the slow filter. The pose is no state there: it is known as well as its anchorage
/// says, with the covariance Π. So the residual has the covariance S = HPHᵀ + JΠJᵀ + noise, with J = ∂r/∂pose. That one matrix
/// gives the level of the fine error, the electrodes' covariance with all its causes, and the lesson for the field.
/// </summary>
internal sealed class Keyframe
{
    // The fine error over its usual size: the first guess and the most. Its last level counts as so many residuals.
    private const double FirstFine = 2, GreatestFine = 30, FineInertia = 6;

    // The least. The field has been fitted to a catheter that a sensor holds, so that one's residuals hide more of the error.
    // So do those of a catheter behind a wall, whose pose takes the error up, and of any in a study without sensors.
    private const double LeastFine = 0.2, LeastHeldFine = 0.6;

    // An electrode this many standard deviations from what the others predict of it has an error of its own. Its variance is
    // this multiple of the squared miss, so that it no longer pulls.
    private const double StraySigmas = 4, StrayDistrust = 10;

    private readonly JointState state;
    private readonly CatheterTrack track;
    private readonly CorrelatedUpdate update;
    private readonly KeyframeModel model;
    private readonly KeyframeNoise noise;
    private readonly StateBlock[] shapeBlocks, passingBlocks;
    private readonly Matrix posterior, known, fine, system, inverse, crossed, transposed, own;
    private readonly double[] weighted, lasting;

    public Keyframe(JointState state, CatheterTrack track, KeyframeModel model, CorrelatedUpdate update)
    {
        (this.state, this.track, this.model, this.update) = (state, track, model, update);
        (noise, shapeBlocks) = (new KeyframeNoise(state, track.Body, model), [track.Body.MapBend, track.Body.Flaws.Geometry]);
        passingBlocks = [track.Body.MapBend, state.MapWaves.Offset, state.MapWaves.Depths];
        int unknowns = model.Places.Columns, rows = model.MostDimension, fields = state.Graph.FieldCount;
        (known, fine, inverse) = (Matrix.Aligned(rows, rows), Matrix.Aligned(rows, rows), Matrix.Aligned(rows, rows));
        (system, crossed, transposed) = (Matrix.Aligned(rows, rows), Matrix.Aligned(rows, unknowns), Matrix.Aligned(6, rows));
        (posterior, own, weighted) = (Matrix.Aligned(unknowns, unknowns), new Matrix(fields, fields), new double[rows]);
        lasting = new double[rows];
    }

    /// <summary>The variance of the fine error around this catheter, over its usual one.</summary>
    public double FineLevel { get; private set; } = FirstFine * FirstFine;

    /// <summary>The electrodes that were used, in the resting heart.</summary>
    public ReadOnlySpan<Geometry.Vec3> Places => noise.Places;

    /// <summary>What was learned of the fine error no longer holds.</summary>
    public void Restart() => FineLevel = FirstFine * FirstFine;

    public int Rows => model.Dimension;

    /// <summary>Compares the sample with the field, and gives the track its covariance. False when it cannot.</summary>
    public bool Assess(ReadOnlySpan<double> ohms)
    {
        model.Load(ohms, track.Screen.Usable);
        if (Rows == 0)
        {
            return false;
        }

        if (state.KeyframeNoiseShare < 1)
        {
            model.Quieten(track.Impedance);
        }

        update.Project(model);
        noise.Prepare();
        update.Spread.CopyTo(known);
        Square(fine).Clear();
        noise.AddKnown(Square(known));
        noise.AddFine(Square(fine), 1, repeated: false);
        AddPose(Square(known));
        if (!FitNoise())
        {
            return false;
        }

        FindLastingError();

        // Over the pose, the bend and the geometry's flaws: their prior less XᵀS⁻¹X, with X their covariance with the residual.
        Matrix whitened = crossed.RowRange(0, Rows);
        var parts = new Jacobians(shapeBlocks, whitened.ColumnRange(6, whitened.Columns - 6));
        foreach (StateBlock block in shapeBlocks)
        {
            update.CovarianceWith(block).CopyTo(parts[block]);
        }

        Cholesky.SolveTransposed(system, whitened);
        posterior.Clear();
        track.Anchorage.Covariance.CopyTo(posterior);
        state.Slow.CopyMarginal(shapeBlocks, posterior.Slice(6, 6, posterior.Rows - 6, posterior.Rows - 6));
        Dense.AddGram(posterior, whitened, -1);
        track.Covariances.SetFromKeyframe(posterior, model.Places);
        return true;
    }

    /// <summary>Updates the slow state with the assessed sample.</summary>
    public void Teach()
    {
        Matrix covariance = Square(known);
        covariance.Clear();
        noise.AddKnown(covariance);
        noise.AddFine(covariance, FineLevel, repeated: true);
        AddPose(covariance);
        if (update.Apply(covariance))
        {
            foreach (StateBlock block in model.Blocks)
            {
                if (Array.IndexOf(passingBlocks, block) < 0)
                {
                    update.AddCorrected(block, lasting.AsSpan(0, Rows));
                }
            }
        }
    }

    /// <summary>Tells the tracker what error remains at each electrode, so that it need not bend the catheter to fit it.</summary>
    public void HandOver()
    {
        int count = model.Electrodes.Length;
        for (int i = 0; i < count; i++)
        {
            Span<double> error = track.Body.KnownErrors.Row(model.Electrodes[i]);
            error.Clear();
            for (int c = 0; c < state.MapChannels.Count; c++)
            {
                ReadOnlySpan<double> shares = state.MapChannels.FromFields(c);
                Dense.AddScaled(error, shares, lasting[c * count + i] / Dense.Dot(shares, shares));
            }

            track.Body.Doubts[model.Electrodes[i]] = noise.OwnVariance(i);
        }
    }

    // The residual less its parts that pass: the noise, the strays' own errors, the pose, the bend and the waves.
    private void FindLastingError()
    {
        Span<double> error = lasting.AsSpan(0, Rows), byPose = stackalloc double[6];
        ReadOnlySpan<double> pull = weighted.AsSpan(0, Rows);
        for (int i = 0; i < Rows; i++)
        {
            Dense.AddScaled(byPose, crossed.Row(i)[..6], pull[i]);
        }

        for (int i = 0; i < Rows; i++)
        {
            double white = state.KeyframeNoiseShare * state.IndividualNoise + noise.OwnVariance(i % model.Electrodes.Length);
            error[i] = update.Residual[i] - white * pull[i] - Dense.Dot(model.ByPose.Row(i), byPose);
        }

        foreach (StateBlock block in passingBlocks)
        {
            update.TakeExplained(block, pull, error);
        }
    }

    private Matrix Square(Matrix matrix) => matrix.Slice(0, 0, Rows, Rows);

    // Adds JΠJᵀ, and keeps JΠ.
    private void AddPose(Matrix covariance)
    {
        Matrix product = crossed.Slice(0, 0, Rows, 6), turned = transposed.ColumnRange(0, Rows);
        product.Clear();
        Dense.AddProduct(product, model.ByPose, track.Anchorage.Covariance);
        Dense.Transpose(model.ByPose, turned);
        Dense.AddProduct(covariance, product, turned);
    }

    // Finds the strays, and the level v in S = known + vF by MacKay's update: with u = S⁻¹r, the residual holds v tr(S⁻¹F)
    // draws of the fine error, whose squares sum to v² uᵀFu. It leaves S factored.
    private bool FitNoise()
    {
        const int MostRounds = 6, MostStrays = 2;
        const double Settled = 1.5;
        bool isFitted = track.Sensors.Length > 0 || !state.HasSensors;
        double before = FineLevel, least = double.Lerp(LeastFine, LeastHeldFine, isFitted ? 1 : track.Wall.Chance);
        for (int round = 1, strays = 0; TryFactor(); round++)
        {
            if (strays < Math.Min(MostStrays, model.Electrodes.Length / 2) && DistrustStray())
            {
                strays++;
                continue;
            }

            double draws = 0, squares = 0, tried = FineLevel;
            for (int i = 0; i < Rows; i++)
            {
                draws += tried * Dense.Dot(Square(inverse).Row(i), Square(fine).Row(i));
                squares += tried * tried * weighted[i] * Dense.Dot(Square(fine).Row(i), weighted.AsSpan(0, Rows));
            }

            double level = (FineInertia * before + squares) / (FineInertia + draws);
            FineLevel = Math.Clamp(level, least * least, GreatestFine * GreatestFine);
            if (FineLevel < Settled * tried || round >= MostRounds)
            {
                return true;
            }
        }

        return false;
    }

    private bool TryFactor()
    {
        Square(known).CopyTo(system);
        for (int i = 0; i < Rows; i++)
        {
            Dense.AddScaled(Square(system).Row(i), Square(fine).Row(i), FineLevel);
        }

        if (!Cholesky.TryFactor(Square(system)))
        {
            return false;
        }

        Cholesky.Invert(Square(system), Square(inverse));
        update.Residual.CopyTo(weighted);
        Cholesky.Solve(system, weighted.AsSpan(0, Rows));
        return double.IsFinite(weighted[0]);
    }

    // Left out, an electrode would miss the others' prediction by B⁻¹u, with B its block of S⁻¹, at the distance uᵀB⁻¹u.
    // It is a stray if that passes the gate and makes up much of the whole keyframe's distance.
    private bool DistrustStray()
    {
        int count = model.Electrodes.Length, channels = state.MapChannels.Count;
        Span<double> pull = stackalloc double[channels], miss = stackalloc double[channels];
        double whole = Dense.Dot(update.Residual, weighted.AsSpan(0, Rows));
        (int worst, double farthest, double missed) = (-1, Math.Max(ChiSquare.Gate(channels, StraySigmas), whole / 3), 0);
        for (int i = 0; i < count; i++)
        {
            for (int c = 0; c < channels; c++)
            {
                pull[c] = miss[c] = weighted[c * count + i];
                for (int d = 0; d < channels; d++)
                {
                    own[c, d] = inverse[c * count + i, d * count + i];
                }
            }

            if (Cholesky.TryFactor(own.Slice(0, 0, channels, channels)))
            {
                Cholesky.Solve(own, miss);
                double distance = Dense.Dot(pull, miss);
                (worst, farthest, missed) = distance > farthest ? (i, distance, Dense.Dot(miss, miss)) : (worst, farthest, missed);
            }
        }

        if (worst >= 0)
        {
            noise.Distrust(worst, StrayDistrust * missed, Square(known));
        }

        return worst >= 0;
    }
}
