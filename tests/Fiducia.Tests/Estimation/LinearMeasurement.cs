using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Tests.Estimation;

/// <summary>r = J x − z over vector blocks.</summary>
internal sealed class LinearMeasurement(Matrix jacobian, Matrix measured, params StateBlock[] blocks) : IMeasurementModel
{
    public int Dimension => jacobian.Rows;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public static Matrix ValuesOf(params StateBlock[] blocks)
    {
        double[] values = [.. blocks.SelectMany(block => ((VectorBlock)block).Values)];
        return new Matrix(values, values.Length, 1);
    }

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        jacobian.Times(ValuesOf(blocks)).Plus(measured, -1).T().Row(0).CopyTo(residual);
        if (jacobians.Wanted)
        {
            jacobian.CopyTo(jacobians.All);
        }
    }
}
