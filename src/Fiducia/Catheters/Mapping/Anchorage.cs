using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// What the sensors and position fixes alone have lately said of the error in a catheter's tracked pose, as the fading sums
/// Jpᵀ[Jp | r | Jb]. They are kept in the catheter's own axes, so that a roll which no sensor sees stays unknown as it turns.
/// </summary>
internal sealed class Anchorage(CatheterBody body)
{
    // In seconds: about the time in which the tracker's error changes, and the time after which nothing holds the catheter.
    private const double Memory = 0.15, HoldTime = 0.5;

    // In mm and radians: the pose's prior where nothing gives one. It is as good as flat.
    private const double AnyShift = 30, AnyTurn = 1;

    private readonly Matrix sums = new(6, 7 + body.Bend.Dimension), solved = new(6, 7 + body.Bend.Dimension);
    private readonly Scratch jacobianSpace = new(), rowSpace = new();
    private double addedAt = double.NegativeInfinity;

    /// <summary>
    /// Given a change δb of the bend, the pose's δ is −Error − ByBend δb, with this covariance. All are in the catheter's axes.
    /// </summary>
    public Matrix Covariance { get; } = new(6, 6);

    public Matrix Error => solved.ColumnRange(6, 1);

    public Matrix ByBend => solved.ColumnRange(7, body.Bend.Dimension);

    public bool Holds(double time) => time - addedAt < HoldTime;

    public void Clear() => addedAt = double.NegativeInfinity;

    /// <summary>Adds a measurement that the tracker has just applied.</summary>
    public void Add(IMeasurementModel model, double time)
    {
        var jacobians = new Jacobians(model.Blocks, jacobianSpace.Zeros(model.Dimension, Jacobians.Width(model.Blocks)));
        Span<double> residual = stackalloc double[model.Dimension];
        model.Evaluate(residual, jacobians);
        Matrix rows = rowSpace.Zeros(model.Dimension, sums.Columns);
        ToOwnAxes(jacobians[body.Pose], rows);
        for (int i = 0; i < rows.Rows; i++)
        {
            rows[i, 6] = residual[i];
        }

        if (model.Blocks[0] == body.Bend)
        {
            jacobians[body.Bend].CopyTo(rows.ColumnRange(7, body.Bend.Dimension));
        }

        Fade(sums, time);
        Dense.AddTransposedProduct(sums, rows.ColumnRange(0, 6), rows);
        addedAt = time;
    }

    public void Solve(double time)
    {
        sums.CopyTo(solved);
        Fade(solved, time);
        for (int k = 0; k < 6; k++)
        {
            solved[k, k] += k < 3 ? 1 / (AnyShift * AnyShift) : 1 / (AnyTurn * AnyTurn);
        }

        Cholesky.TryFactor(solved);
        Cholesky.Invert(solved, Covariance);
        Cholesky.SolveUpper(solved, solved.ColumnRange(6, solved.Columns - 6));
    }

    /// <summary>Turns a Jacobian by the pose's δ into one by that δ in the catheter's axes.</summary>
    public void ToOwnAxes(Matrix byPose, Matrix turned)
    {
        Mat3 axes = body.Pose.Value.Rotation.ToMatrix();
        for (int i = 0; i < byPose.Rows; i++)
        {
            axes.TransposeTimes(Vec3.From(byPose.Row(i))).CopyTo(turned.Row(i));
            axes.TransposeTimes(Vec3.From(byPose.Row(i)[3..])).CopyTo(turned.Row(i)[3..]);
        }
    }

    private void Fade(Matrix matrix, double time)
    {
        // After ten memories nothing is left worth the risk of underflow.
        double age = (time - addedAt) / Memory;
        for (int i = 0; i < matrix.Rows; i++)
        {
            Dense.Scale(matrix.Row(i), age < 10 ? Math.Exp(-age) : 0);
        }
    }
}
