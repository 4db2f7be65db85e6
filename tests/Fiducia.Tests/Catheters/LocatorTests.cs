using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

public class LocatorTests
{
    private static readonly PhantomOptions Basic = PhantomPresets.Basic with { Duration = 45, Drift = 1 };

    [Fact]
    public void A_mapping_study_is_located_within_half_a_millimetre_without_events()
    {
        var trial = new Trial(PhantomPresets.Mapping with { Seed = 11, Duration = 50 });
        trial.Between(0, 0.5, "deca").AssertAll(ElectrodeStatus.Learning);
        trial.Between(30, subject: "abl").AssertGood(0.2);
        Assert.All(new[] { "deca", "loop", "grid" }, catheter => trial.Between(30, subject: catheter).AssertGood(0.5));
        trial.AssertEvents();
        Assert.True(Cholesky.TryFactor(trial.Locator.Filter.State.Fast.Covariance.Clone()));
        Assert.True(Cholesky.TryFactor(trial.Locator.GetField().Covariance));
    }

    [Fact]
    public void The_covariance_matches_the_errors_over_several_bodies()
    {
        var pooled = new Trial.Score(
            [.. Enumerable.Range(21, 4).SelectMany(seed => new Trial(Basic with { Seed = seed }).Between(25).All)]);
        Assert.InRange(pooled.Inside95, 0.90, 0.99);
        Assert.InRange(pooled.Uncertainty / pooled.Rms, 0.8, 1.8);
    }

    [Fact]
    public void The_amplifiers_gain_changes_nothing()
    {
        var usual = new Trial(Basic with { Duration = 20 }).Between(15);
        var amplified = new Trial(Basic with { Duration = 20 }, tamper: sample => Dense.Scale(sample.Ohms, 1024)).Between(15);
        Assert.Equal(usual.Rms, amplified.Rms, 1e-6);
    }

    [Fact]
    public void Noise_levels_are_learned_from_the_data()
    {
        var trial = new Trial(
            Basic with { IndividualNoiseOhms = 0.02, SharedNoiseOhms = 0.03, SensorNoiseMm = 0.6, SensorNoiseDegrees = 1 });
        Assert.Equal(0.02, Math.Sqrt(trial.Locator.Filter.State.Noise.Individual), 0.002);
        Assert.Equal(0.03, Math.Sqrt(trial.Locator.Filter.State.Noise.Shared), 0.003);
        Assert.Equal(0.6, trial.Locator.Filter.Tracks[0].Sensors[0].Model.Noise.Position, 0.08);
        trial.Between(30).AssertGood(0.8);
        trial.AssertEvents();
    }

    [Fact]
    public void Data_without_noise_raises_no_fault()
    {
        var trial = new Trial(Basic with { IndividualNoiseOhms = 0, SharedNoiseOhms = 0, SensorNoiseMm = 0, SensorNoiseDegrees = 0 });
        trial.Between(30).AssertGood(0.5);
        trial.AssertEvents();
    }

    [Theory]
    [InlineData(30, 40, 0.5, 0.05)]
    [InlineData(10, 100, 0, 0)]
    [InlineData(250, 15, 0.3, 0.01)]
    public void Streams_may_differ_in_rate_and_have_jitter_and_gaps(
        double impedanceRate, double magneticRate, double jitter, double drops)
    {
        var trial = new Trial(
            Basic with { ImpedanceRate = impedanceRate, MagneticRate = magneticRate, Jitter = jitter, DropChance = drops });
        trial.Between(30).AssertGood(0.6);
        trial.AssertEvents();
    }

    [Fact]
    public void Three_plain_pairs_and_no_reference_will_do()
    {
        var setup = Basic.Setup with { Drives = [new("left", "right"), new("chest", "back"), new("neck", "leg")], Reference = null };
        new Trial(Basic with { Setup = setup }).Between(30).AssertGood(0.6);
    }

    [Fact]
    public void A_loop_whose_roll_no_sensor_gives_can_start_the_field_alone() =>
        new Trial(Basic with { Setup = Basic.Setup with { Catheters = [PhantomPresets.Mapping.Setup.Catheters[2]] } })
            .Between(30).AssertGood(0.8);

    [Fact]
    public void Two_sensors_at_an_angle_place_a_catheter_with_one_electrode_off_their_axes()
    {
        var probe = new Catheter
        {
            Name = "probe",
            Electrodes = [new("probe.1", new Vec3(4, 0, 8))],
            Sensors = [new("a") { Axis = new Vec3(0.3, 0, 1) }, new("b") { Position = new Vec3(0, 2, -6), Axis = Vec3.UnitY }],
        };
        var trial = new Trial(Basic with { Setup = Basic.Setup with { Catheters = [probe] } });
        trial.Between(30).AssertGood(0.3);
        trial.AssertEvents();
    }

    [Fact]
    public void A_steady_step_allocates_nothing()
    {
        var study = PhantomPresets.Mapping with { Duration = 14, CellSizeMm = 10 };
        var locator = new CatheterLocator(study.Setup);
        long allocated = 0;
        foreach (var sample in new CatheterPhantom(study).Samples())
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            sample.Feed(locator);
            allocated += sample.Time > 10 ? GC.GetAllocatedBytesForCurrentThread() - before : 0;
        }

        Assert.All(locator.Filter.Tracks, track => Assert.True(track.IsSettled));
        Assert.Equal(0, allocated);
    }

    [Fact]
    public void A_saved_field_locates_a_catheter_without_a_sensor_from_the_first_second()
    {
        var mapping = PhantomPresets.Mapping with { Duration = 40, Drift = 0, BodySeed = 5 };
        var field = new Trial(mapping).Locator.GetField();
        var alone = mapping with
        {
            Seed = 2,
            Duration = 20,
            Setup = mapping.Setup with { Catheters = [mapping.Setup.Catheters[1]], Drives = [.. mapping.Setup.Drives.Reverse()] },
        };
        new Trial(alone, new LocatorOptions { Field = field }).Between(1).AssertGood(1.2);

        Assert.True(field.UncertaintyAt(field.Centre + 3 * field.Radius * Vec3.UnitX) > 5 * field.UncertaintyAt(field.Centre));
        Assert.Equal(0, Enumerable.Range(0, 4).Sum(drive => field.ImpedanceAt(drive, new Vec3(5, -7, 11))), 1e-9);
        var otherPatches = alone.Setup with { Drives = [.. alone.Setup.Drives.Skip(1)] };
        Assert.Contains("serves only the patches", Refusal(() => _ = new CatheterLocator(otherPatches, new() { Field = field })));
    }

    [Fact]
    public void Smoothing_beats_the_causal_result_and_locates_the_start()
    {
        var study = Basic with
        {
            Duration = 65,
            Faults = [new(FaultKind.ImpedanceShift, 41), new(FaultKind.SensorLost, 47, 52, "abl.s")]
        };
        Trial causal = new(study), smoothed = new(study, smooth: true);
        Assert.Equal(causal.Between(0).All.Select(outcome => outcome.Time), smoothed.Between(0).All.Select(outcome => outcome.Time));
        smoothed.Between(0).AssertGood(0.5);
        Assert.All(new[] { "abl", "deca" },
            name => Assert.InRange(smoothed.Between(20, subject: name).Rms, 0, 0.95 * causal.Between(20, subject: name).Rms));
        Assert.Equal(causal.Events, smoothed.Events);
    }

    [Fact]
    public void What_cannot_give_positions_is_refused_with_the_reason()
    {
        var setup = Basic.Setup;
        Assert.Contains("no saved field", Refusal(() => _ = new CatheterLocator(setup with { Catheters = [setup.Catheters[1]] })));
        Assert.Contains("only 2 independent",
            Refusal(() => _ = new CatheterLocator(setup with { Drives = [new("a", "b"), new("b", "c"), new("c", "a")] })));

        var locator = new CatheterLocator(setup);
        Assert.Contains("no sensor named 'nobody'", Refusal(() => locator.AddSensorReading(0, "nobody", Pose.Identity)));
        Assert.Contains("needs 84 impedances", Refusal(() => locator.Step(0, new double[83])));
        locator.Step(1, new double[84]);
        Assert.Contains("Times must increase", Refusal(() => locator.Step(1, new double[84])));
    }

    private static string Refusal(Action action) => Assert.Throws<FiduciaException>(action).Message;
}
