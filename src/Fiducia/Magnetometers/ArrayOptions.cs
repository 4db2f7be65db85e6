namespace Fiducia.Magnetometers;

/// <summary>How an array is located.</summary>
public enum ArrayMethod
{
    /// <summary>One robust fit of all poses and gains.</summary>
    Joint,

    /// <summary>Each sensor from each nearby source, chained and averaged, as in patent EP 3 343 240.</summary>
    Pairwise,
}

/// <summary>Settings of <see cref="ArrayLocator"/>.</summary>
public sealed record ArrayOptions
{
    /// <summary>The method.</summary>
    public ArrayMethod Method { get; init; }

    /// <summary>Also fits the angles between each sensor's axes, and the direction of each of its coils.</summary>
    public bool FitAxes { get; init; }

    /// <summary>Also fits the strength of each of the sensors' coils. Their mean stays as stated.</summary>
    public bool FitCoilStrengths { get; init; }

    /// <summary>Also fits one radius for the sensors' coils, from the shape of the near field. It trusts the stated shape.</summary>
    public bool FitCoilSize { get; init; }

    /// <summary>The standard deviation of the sensors' stated coil radius, as a share of it. It goes into the covariances.</summary>
    public double CoilSizeTolerance { get; init; }
}
