using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

public class ModelErrorsTests
{
    [Theory]
    [InlineData(0.5, ElectrodeStatus.Ok, ElectrodeStatus.Inferred)]
    [InlineData(1.5, ElectrodeStatus.Approximate, ElectrodeStatus.Approximate)]
    public void A_models_error_counts_towards_the_status(double variance, ElectrodeStatus measured, ElectrodeStatus inferred)
    {
        StudySetup setup = PhantomPresets.Basic.Setup with { Reference = null };
        var errors = new ModelErrors(setup);
        errors.Add(0, setup.Sensors.First().Name, new UncertainPose(Pose.Identity, variance * Mat3.Identity, default, default));
        var close = new ElectrodeEstimate(ElectrodeStatus.Ok, Vec3.Zero, 0.1 * Mat3.Identity);

        ElectrodeEstimate[] widened =
            errors.Widen(0, [close, close with { Status = ElectrodeStatus.Inferred }, new(ElectrodeStatus.Lost)]).ToArray();

        Assert.Equal([measured, inferred, ElectrodeStatus.Lost], widened.Select(estimate => estimate.Status));
        Assert.Equal(3 * (variance + 0.1), widened[0].Covariance.Trace, 1e-12);
    }
}
