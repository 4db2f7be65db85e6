namespace Fiducia.Distortion;

/// <summary>How a model's error depends on the sensor's direction.</summary>
public enum DistortionModelKind
{
    /// <summary>Legendre polynomials in place times spherical harmonics in direction, with rough terms held down.</summary>
    Smooth,

    /// <summary>A Bernstein polynomial for each base direction, blended by spherical triangles (Fischer, 2005).</summary>
    Blended,
}

/// <summary>Which rigid transforms stand between the reference poses and the tracker's readings.</summary>
public enum RegistrationScope
{
    /// <summary>None: the reference poses are the sensor's, in the tracker's frame.</summary>
    None,

    /// <summary>The reference poses are the sensor's, in another frame.</summary>
    Frame,

    /// <summary>They are the whole poses, in another frame, of a body that carries the sensor.</summary>
    FrameAndOffset,
}

/// <summary>Choices for <see cref="DistortionModel.Fit"/>. Cross-validation makes each one that is left null.</summary>
public sealed record DistortionOptions
{
    /// <summary>The family of models.</summary>
    public DistortionModelKind? Kind { get; init; }

    /// <summary>The polynomials' order in place: 1 to 7.</summary>
    public int? Order { get; init; }

    /// <summary>6, 14 or 26. Setting it chooses the blended model.</summary>
    public int? BaseDirections { get; init; }

    /// <summary>The weight of the penalty on the coefficients, against a weight of 1 for each pair. Above zero.</summary>
    public double? Regularisation { get; init; }

    /// <summary>Fits an error that depends on place alone, as a grid transform needs.</summary>
    public bool IgnoreDirection { get; init; }

    /// <summary>What to solve first, to bring the reference poses into the tracker's frame.</summary>
    public RegistrationScope Register { get; init; }

    /// <summary>Is told the share of the fit that is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Why these options cannot be used, or null.</summary>
    internal string? Fault() =>
        Order is < 1 or > BernsteinBasis.MaxOrder ? $"The order must be 1 to {BernsteinBasis.MaxOrder}."
        : BaseDirections is not (null or 6 or 14 or 26) ? "The number of base directions must be 6, 14 or 26."
        : BaseDirections is not null && Kind == DistortionModelKind.Smooth ? "Only the blended model has base directions."
        : BaseDirections is not null && IgnoreDirection ? "A model that ignores direction has no base directions."
        : Regularisation is { } weight && !(weight > 0 && double.IsFinite(weight)) ? "The regularisation must be above zero."
        : null;
}
