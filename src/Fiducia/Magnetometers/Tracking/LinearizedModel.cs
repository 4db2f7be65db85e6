using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>
/// A model's tangent at the values its blocks had when this was made: r₀ + J (x ⊟ x₀). It makes a filter an iterated one.
/// </summary>
internal sealed class LinearizedModel : IMeasurementModel
{
    private readonly StateBlock[] blocks;
    private readonly Snapshot origin;
    private readonly Matrix jacobian;
    private readonly double[] atOrigin;

    public LinearizedModel(IMeasurementModel model)
    {
        blocks = model.Blocks.ToArray();
        (origin, jacobian, atOrigin) =
            (new Snapshot(blocks), new Matrix(model.Dimension, Jacobians.Width(blocks)), new double[model.Dimension]);
        model.Evaluate(atOrigin, new Jacobians(blocks, jacobian));
    }

    public int Dimension => atOrigin.Length;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Span<double> delta = stackalloc double[jacobian.Columns];
        origin.Difference(delta);
        for (int row = 0; row < Dimension; row++)
        {
            residual[row] = atOrigin[row] + Dense.Dot(jacobian.Row(row), delta);
        }

        if (jacobians.Wanted)
        {
            jacobian.CopyTo(jacobians.All);
        }
    }
}
