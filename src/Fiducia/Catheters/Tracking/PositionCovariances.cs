using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Each electrode's covariance. The tracker's own takes the field as given, and its lasting errors as noise. A keyframe's has
/// every cause, but is a fraction of a second old. So it is the last keyframe's, plus whatever the tracker's has grown since.
/// </summary>
internal sealed class PositionCovariances(GaussianState fast, CatheterBody body)
{
    private readonly Matrix ofShape = Matrix.Aligned(body.Jacobian.Columns, body.Jacobian.Columns);
    private readonly Matrix product = Matrix.Aligned(body.Jacobian.Rows, body.Jacobian.Columns + body.Flaws.Geometry.Dimension);
    private readonly Mat3[] tracked = new Mat3[body.Rest.Length], atKeyframe = new Mat3[body.Rest.Length];
    private readonly double[] trackedThen = new double[body.Rest.Length];

    public bool HasKeyframe { get; private set; }

    /// <summary>The tracker's own, as of the last <see cref="Refresh"/>.</summary>
    public ReadOnlySpan<Mat3> Tracked => tracked;

    public Mat3 Of(int electrode) => HasKeyframe
        ? atKeyframe[electrode] + Math.Max(0, 1 - trackedThen[electrode] / tracked[electrode].Trace) * tracked[electrode]
        : tracked[electrode];

    public void Refresh() => CopyTracked(tracked);

    /// <summary>Writes J P Jᵀ for the fast state as it now is, with the body as last placed.</summary>
    public void CopyTracked(Span<Mat3> covariances)
    {
        fast.CopyMarginal(body.ShapeBlocks, ofShape);
        Propagate(body.Jacobian, ofShape, covariances);
    }

    /// <summary>Takes a keyframe's covariance of some unknowns, and how the electrodes depend on them.</summary>
    public void SetFromKeyframe(Matrix covariance, Matrix jacobian)
    {
        Propagate(jacobian, covariance, atKeyframe);
        for (int e = 0; e < tracked.Length; e++)
        {
            trackedThen[e] = tracked[e].Trace;
        }

        HasKeyframe = true;
    }

    public void ForgetKeyframe() => HasKeyframe = false;

    private void Propagate(Matrix by, Matrix covariance, Span<Mat3> covariances)
    {
        Matrix left = product.ColumnRange(0, by.Columns);
        left.Clear();
        Dense.AddProduct(left, by, covariance);
        for (int e = 0; e < covariances.Length; e++)
        {
            double xy = Element(e, 0, 1), xz = Element(e, 0, 2), yz = Element(e, 1, 2);
            covariances[e] = new Mat3(new(Element(e, 0, 0), xy, xz), new(xy, Element(e, 1, 1), yz), new(xz, yz, Element(e, 2, 2)));
        }

        double Element(int electrode, int row, int column) => Dense.Dot(left.Row(3 * electrode + row), by.Row(3 * electrode + column));
    }
}
