using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

/// <summary>Catheters as they are used: on the wall, in the veins and in the coronary sinus, with flawed and late instruments.</summary>
public class ProcedureTests
{
    private static readonly PhantomOptions Study = PhantomPresets.Procedure with { Seed = 41, Duration = 70 };
    private static readonly Lazy<Trial> Procedure = new(() => new Trial(Study));

    [Theory]
    [InlineData("abl", 0.45)]
    [InlineData("grid", 0.8)]
    [InlineData("star", 0.8)]
    [InlineData("loop", 1.3)]
    [InlineData("deca", 5)]
    public void Each_catheter_is_located_with_an_honest_covariance(string catheter, double rms)
    {
        var score = Procedure.Value.Between(30, subject: catheter);
        Assert.InRange(score.Located, 0.97, 1);
        Assert.InRange(score.Rms, 0, rms);
        Assert.InRange(score.Inside95, 0.85, 1);
        Assert.InRange(score.Uncertainty / score.Rms, 0.7, 2.5);
    }

    [Fact]
    public void Hardly_any_position_misleads_and_the_sheath_is_the_only_event()
    {
        Assert.InRange(Procedure.Value.Between(30).Misleading, 0, 0.002);
        Procedure.Value.AssertEvents();
        Procedure.Value.Between(43.5, 47.5, "abl.4").AssertAll(ElectrodeStatus.Inferred);
    }

    [Fact]
    public void The_sinus_catheter_is_approximate_and_lays_no_detail_of_its_own()
    {
        var (trial, field) = (Procedure.Value, Procedure.Value.Locator.GetField());
        trial.Between(30, subject: "deca").AssertAll(ElectrodeStatus.Approximate);
        Vec3 sinus = trial.Phantom.TruthAt(60)[8].Value;
        Assert.True(field.UncertaintyAt(sinus) > 2 * field.UncertaintyAt(field.Centre));
        Assert.All(field.Blood, point => Assert.True(point.DistanceTo(sinus) > 2));
    }

    [Fact]
    public void An_explicit_limit_withholds_what_is_less_certain()
    {
        var trial = new Trial(Study with { Duration = 20, CellSizeMm = 8 }, new LocatorOptions { MaxUncertainty = 1.5 });
        Assert.All(trial.Between(0).All.Where(outcome => outcome.Miss is not null),
            outcome => Assert.True(outcome.Estimate.Covariance.Trace < 2.25));
        Assert.Equal(0, trial.Between(10, subject: "deca").Located);
        Assert.Equal(1, trial.Between(10, subject: "abl").Located);
    }

    [Fact]
    public void The_hearts_travel_and_the_latency_are_found()
    {
        var locator = Procedure.Value.Locator;
        Vec3 breath = locator.Filter.State.Field.BreathTravel;
        Assert.InRange(Math.Abs(breath.Normalized().Dot(Anatomy.BreathShift.Normalized())), 0.85, 1);
        Assert.Equal(Study.MagneticLatency, locator.MagneticLatency.Value, 0.003);
    }
}
