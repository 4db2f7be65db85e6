using Fiducia.Estimation;

namespace Fiducia.Catheters;

/// <summary>How a catheter's bend moves on in the slow filter, which must tell it from an error of the field.</summary>
internal sealed class KeyframeBend(CatheterBody body) : IProcessModel
{
    // In seconds: about how long a catheter keeps a shape.
    private const double Memory = 3;

    private readonly StateBlock[] blocks = [body.MapBend];

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Advance(double seconds, Jacobians transition) => body.Habit.Relax(body.MapBend, Math.Exp(-seconds / Memory), transition);

    public void AddNoise(double seconds, Jacobians covariance) => body.Habit.AddNoise(Math.Exp(-seconds / Memory), covariance.All);
}
