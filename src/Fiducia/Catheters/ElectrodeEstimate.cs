using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>How far an electrode's position can be trusted.</summary>
public enum ElectrodeStatus
{
    /// <summary>There is no position.</summary>
    Lost,

    /// <summary>The field is not yet known well enough there. There is no position.</summary>
    Learning,

    /// <summary>Placed with the help of its own measurements.</summary>
    Ok,

    /// <summary>Placed from its neighbours on the catheter alone.</summary>
    Inferred,

    /// <summary>Placed, but with an expected error of over 2 mm, as far from where any sensor has been. See its covariance.</summary>
    Approximate,
}

/// <summary>Where an electrode is at one time, in the patient frame.</summary>
/// <param name="Status">How far the position can be trusted.</param>
/// <param name="Position">In mm, or null when the status is lost or learning.</param>
/// <param name="Covariance">The position's covariance in mm², when there is a position.</param>
public readonly record struct ElectrodeEstimate(ElectrodeStatus Status, Vec3? Position = null, Mat3 Covariance = default);
