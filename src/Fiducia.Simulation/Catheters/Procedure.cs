namespace Fiducia.Simulation.Catheters;

/// <summary>
/// Makes a phantom a procedure in a left atrium. The catheters work along its wall, the heartbeat changes the fields, the noise
/// has passed filters, and the instruments are off their data sheets. The lists name catheters.
/// </summary>
internal sealed record Procedure
{
    /// <summary>These lie in the coronary sinus.</summary>
    public IReadOnlyList<string> InSinus { get; init; } = [];

    /// <summary>These enter the veins, and narrow there if they are wider than the vein.</summary>
    public IReadOnlyList<string> InVeins { get; init; } = [];

    /// <summary>The arms of these fold and swing at their roots, each in its own way.</summary>
    public IReadOnlyList<string> Folding { get; init; } = [];
}
