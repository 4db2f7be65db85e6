using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Fluoroscopy;

/// <summary>
/// What one plane saw: r = (projection of the landmark − its place in the image) / σ. For the unscented filter only.
/// </summary>
internal sealed class LandmarkMeasurement : IMeasurementModel
{
    private readonly TipModel model;
    private readonly XrayCatheter shape;
    private readonly XrayView view;
    private readonly Vec3 skew;
    private readonly Landmark[] ideal;

    /// <param name="model">The state.</param>
    /// <param name="shape">The catheter.</param>
    /// <param name="view">The plane's projection.</param>
    /// <param name="skew">How a millimetre of misalignment shifts what this plane sees.</param>
    /// <param name="landmarks">What it saw.</param>
    public LandmarkMeasurement(TipModel model, XrayCatheter shape, XrayView view, Vec3 skew, IEnumerable<Landmark> landmarks)
    {
        (this.model, this.shape, this.view, this.skew) = (model, shape, view, skew);
        ideal = [.. landmarks.Select(landmark => landmark with { Position = view.ToIdeal(landmark.Position) })];
    }

    public int Dimension => 2 * ideal.Length;

    public ReadOnlySpan<StateBlock> Blocks => ideal is [{ Index: 0 }] ? model.TipBlocks : model.ShapeBlocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        if (jacobians.Wanted)
        {
            throw new NotSupportedException("This model has no Jacobians.");
        }

        foreach (var (index, seen, sigma) in ideal)
        {
            Vec3 point = index == 0 ? model.Tip : model.PointAt(shape, shape.Landmarks[index]);
            Pixel expected = view.ProjectIdeal(point + model.Misalignment * skew);
            (residual[0], residual[1]) = 1 / sigma * (expected - seen);
            residual = residual[2..];
        }
    }
}
