using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>The two parts of each electrode's covariance: J P Jᵀ if the field were right, and J V Pw Vᵀ Jᵀ from the field.</summary>
internal sealed class PositionCovariances(TwoStageFilter filter, CatheterBody body)
{
    private readonly Matrix ofField = Matrix.Aligned(body.Jacobian.Columns, body.Jacobian.Columns);
    private readonly Matrix conditional = Matrix.Aligned(body.Jacobian.Columns, body.Jacobian.Columns);
    private readonly Matrix product = Matrix.Aligned(body.Jacobian.Rows, body.Jacobian.Columns);
    private readonly Mat3[] fromField = new Mat3[body.Rest.Length], givenField = new Mat3[body.Rest.Length];

    /// <summary>The variance in mm² that the field's uncertainty gives the catheter's origin.</summary>
    public double FieldVariance => Mat3.From(ofField, body.Bend.Dimension, body.Bend.Dimension).Trace;

    /// <summary>The field's part, as of the last refresh. It changes slowly and costs most.</summary>
    public ReadOnlySpan<Mat3> FromField => fromField;

    public void RefreshField()
    {
        filter.CopySlowUncertainty(body.ShapeBlocks, ofField);
        Propagate(ofField, fromField);
    }

    public void ForgetField()
    {
        ofField.Clear();
        Array.Clear(fromField);
    }

    /// <summary>The other part, as it is now. It is valid until the next call.</summary>
    public ReadOnlySpan<Mat3> GivenField()
    {
        filter.Fast.CopyMarginal(body.ShapeBlocks, conditional);
        Propagate(conditional, givenField);
        return givenField;
    }

    private void Propagate(Matrix ofShape, Span<Mat3> covariances)
    {
        product.Clear();
        Dense.AddProduct(product, body.Jacobian, ofShape);
        for (int e = 0; e < covariances.Length; e++)
        {
            double xy = Element(e, 0, 1), xz = Element(e, 0, 2), yz = Element(e, 1, 2);
            covariances[e] = new Mat3(new(Element(e, 0, 0), xy, xz), new(xy, Element(e, 1, 1), yz), new(xz, yz, Element(e, 2, 2)));
        }
    }

    private double Element(int electrode, int row, int column) =>
        Dense.Dot(product.Row(3 * electrode + row), body.Jacobian.Row(3 * electrode + column));
}
