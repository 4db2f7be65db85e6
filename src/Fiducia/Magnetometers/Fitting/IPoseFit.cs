using Fiducia.Geometry;

namespace Fiducia.Magnetometers;

/// <summary>A method of locating an array. Its results hold once it has run.</summary>
internal interface IPoseFit
{
    /// <summary>Its sensors are those that were located.</summary>
    Topology Topology { get; }

    NoiseModel Noise { get; }

    bool Converged { get; }

    /// <summary>Null when the fields do not show it.</summary>
    CoilSizeEstimate? CoilSize { get; }

    /// <summary>Sets the nodes' poses and gains, and removes the couplings of sensors that it cannot locate.</summary>
    void Run();

    /// <summary>
    /// The poses with their covariances, in the order of the topology's sensors. The array may have moved as a whole since the
    /// run.
    /// </summary>
    UncertainPose[] Poses();
}
