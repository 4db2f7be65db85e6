namespace Fiducia.Distortion;

/// <summary>A fitted model and how well it does on pairs that it has not seen.</summary>
public sealed class DistortionFit
{
    internal DistortionFit()
    {
    }

    /// <summary>The model, fitted on all the pairs but the wild ones.</summary>
    public DistortionModel Model { get; internal init; } = null!;

    /// <summary>The RMS position error before correction, in mm.</summary>
    public double RawRmsMm => Raw.Millimetres;

    /// <summary>The RMS position error after correction, in mm, at places held out of the fit.</summary>
    public double HeldOutRmsMm => Chosen.NewPlaces.Millimetres;

    /// <summary>The indices of the pairs that were set aside.</summary>
    public IReadOnlyList<int> WildPairs { get; internal init; } = [];

    internal ErrorSize Raw { get; init; }

    internal Trial Chosen { get; init; } = null!;

    /// <summary>The best of each family that was tried.</summary>
    internal IReadOnlyList<Trial> Finalists { get; init; } = [];

    /// <summary>The best at each order of each family, for the curve of held-out error.</summary>
    internal IReadOnlyList<Trial> Trials { get; init; } = [];

    /// <summary>The pairs in the tracker's frame.</summary>
    internal IReadOnlyList<PosePair> Pairs { get; init; } = [];

    /// <summary>What is left of each pair's error when a model that never saw its place corrects it.</summary>
    internal IReadOnlyList<PoseError> HeldOutErrors { get; init; } = [];

    internal Registration? Registration { get; init; }

    internal int Places { get; init; }

    /// <summary>Of the regularised normal equations with a unit diagonal; for a blended model, the worst base's.</summary>
    internal double ConditionNumber { get; init; }
}
