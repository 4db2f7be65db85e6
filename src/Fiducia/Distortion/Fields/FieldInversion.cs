using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// Finds the true pose behind a reading: the error e for which g(e) = field(reading − e) − e is zero. Broyden's method
/// needs no Jacobian. It starts as the plain iteration e ← e + g, and learns H ≈ −(∂g/∂e)⁻¹ = I + Σ u vᵀ as it goes.
/// </summary>
internal static class FieldInversion
{
    /// <summary>Far below any tracker's noise.</summary>
    public const double ToleranceMm = 1e-4;

    private const int MaxSteps = 24;

    // A step this many times the remaining mismatch means a nearly singular field, and is cut short.
    private const double MaxGain = 4;

    /// <summary>The best pose found, and by how much it fails to explain the reading.</summary>
    public static (Pose Truth, double UnexplainedMm) Solve(ErrorField field, in Pose measured)
    {
        Span<(PoseError U, PoseError V)> updates = stackalloc (PoseError, PoseError)[MaxSteps];
        PoseError error = default, mismatch = field.ErrorAt(measured);
        (Pose Truth, double UnexplainedMm) best = (measured, Size(mismatch));
        for (int count = 0; count < MaxSteps && best.UnexplainedMm > ToleranceMm; count++)
        {
            PoseError step = Apply(updates[..count], mismatch);
            step = Math.Min(1, MaxGain * Size(mismatch) / Size(step)) * step;
            error += step;
            Pose truth = error.RemoveFrom(measured);
            PoseError next = field.ErrorAt(truth) - error, drop = mismatch - next;

            // The least change to H for which H · drop = step.
            updates[count] = (step - Apply(updates[..count], drop), 1 / Math.Max(drop.Dot(drop), double.Epsilon) * drop);
            mismatch = next;
            if (Size(mismatch) < best.UnexplainedMm)
            {
                best = (truth, Size(mismatch));
            }
        }

        return best;
    }

    private static double Size(in PoseError error) => Math.Sqrt(error.Dot(error));

    private static PoseError Apply(ReadOnlySpan<(PoseError U, PoseError V)> updates, in PoseError vector)
    {
        PoseError product = vector;
        foreach (ref readonly (PoseError U, PoseError V) update in updates)
        {
            product += update.V.Dot(vector) * update.U;
        }

        return product;
    }
}
