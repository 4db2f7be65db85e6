using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Functions of a sensor's rotation, each of which multiplies a polynomial in place.</summary>
internal interface IDirectionBasis
{
    int Count { get; }

    /// <summary>How much of a pose the functions read.</summary>
    Freedom Needs { get; }

    void Evaluate(in Rotation rotation, Span<double> values);
}
