using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>Each electrode's covariance, J (P + V Pw Vᵀ) Jᵀ. The field's part changes slowly and costs most, so it is kept between refreshes.</summary>
internal sealed class PositionCovariances(TwoStageFilter filter, CatheterBody body)
{
    private readonly Matrix ofField = Matrix.Aligned(body.Jacobian.Columns, body.Jacobian.Columns);
    private readonly Matrix ofShape = Matrix.Aligned(body.Jacobian.Columns, body.Jacobian.Columns);
    private readonly Matrix product = Matrix.Aligned(body.Jacobian.Rows, body.Jacobian.Columns);

    /// <summary>The variance in mm² that the field's uncertainty gives the catheter's origin.</summary>
    public double FieldVariance => Mat3.From(ofField, body.Bend.Dimension, body.Bend.Dimension).Trace;

    public void RefreshField() => filter.CopySlowUncertainty(body.ShapeBlocks, ofField);

    public void ForgetField() => ofField.Clear();

    /// <summary>Writes each electrode's mean squared error if the field were right.</summary>
    public void CopyConditionalVariances(Span<double> variances)
    {
        Propagate(1, withField: false);
        for (int e = 0; e < variances.Length; e++)
        {
            variances[e] = Element(e, 0, 0) + Element(e, 1, 1) + Element(e, 2, 2);
        }
    }

    /// <summary>Writes the covariances, with P counted at the given share.</summary>
    public void CopyTo(Span<Mat3> covariances, double conditionalShare)
    {
        Propagate(conditionalShare, withField: true);
        for (int e = 0; e < covariances.Length; e++)
        {
            double xy = Element(e, 0, 1), xz = Element(e, 0, 2), yz = Element(e, 1, 2);
            covariances[e] = new Mat3(new(Element(e, 0, 0), xy, xz), new(xy, Element(e, 1, 1), yz), new(xz, yz, Element(e, 2, 2)));
        }
    }

    private void Propagate(double conditionalShare, bool withField)
    {
        filter.Fast.CopyMarginal(body.ShapeBlocks, ofShape);
        for (int i = 0; withField && i < ofShape.Rows; i++)
        {
            Dense.Scale(ofShape.Row(i), conditionalShare);
            Dense.AddScaled(ofShape.Row(i), ofField.Row(i), 1);
        }

        product.Clear();
        Dense.AddProduct(product, body.Jacobian, ofShape);
    }

    private double Element(int electrode, int row, int column) =>
        Dense.Dot(product.Row(3 * electrode + row), body.Jacobian.Row(3 * electrode + column));
}
