using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;
using static Fiducia.Simulation.Catheters.FaultKind;

namespace Fiducia.Tests.Catheters;

public class FaultTests
{
    private static readonly PhantomOptions Basic = PhantomPresets.Basic with { Duration = 50, Drift = 1 };
    private static readonly PhantomOptions Mapping = PhantomPresets.Mapping with { Duration = 40 };

    [Fact]
    public void Each_fault_of_a_bad_day_is_reported_once_and_survived()
    {
        var trial = new Trial(PhantomPresets.Faults with { Seed = 12, Duration = 84 });
        trial.AssertEvents();
        trial.Between(30).AssertGood(0.5);
        trial.Between(55, subject: "grid.7").AssertAll(ElectrodeStatus.Inferred);
    }

    [Fact]
    public void Shorted_noisy_and_open_electrodes_are_set_aside_until_they_recover()
    {
        var trial = Run(Basic, new(ElectrodeShorted, 25, 30, "deca.5"), new(ElectrodeNoisy, 33, 38, "abl.2") { Size = 0.05 },
            new(ElectrodeOpen, 41, 45, "deca.1"));
        trial.AssertEvents();
        trial.Between(25).AssertGood(0.5);
        trial.Between(47).AssertAll(ElectrodeStatus.Ok);
    }

    [Fact]
    public void Faults_that_are_there_from_the_start_do_not_stop_the_start()
    {
        var trial = Run(Basic, new(Spikes, 0), new(ElectrodeOpen, 0, Subject: "abl.2"), new(PatchOff, 0, 20, "neck"));
        trial.AssertEvents();
        trial.Between(35).AssertGood(0.6);
    }

    [Fact]
    public void A_drive_that_starts_late_is_learned_and_then_stands_in_for_another()
    {
        // Without the neck and the leg, the four drives round the chest would hardly tell up from down.
        var trial = Run(Mapping with { Duration = 50 }, new(PatchOff, 0, 15, "neck"), new(PatchOff, 40, Subject: "leg"));
        trial.AssertEvents();
        Assert.Empty(trial.Locator.GetField().UnlearnedDrives);
        trial.Between(41, subject: "deca").AssertGood(0.6);
    }

    [Fact]
    public void Covered_electrodes_are_named_as_such_and_inferred()
    {
        var trial = Run(Basic, new PhantomFault(Sheath, 32, 38, "abl.3"));
        trial.AssertEvents();
        trial.Between(30).AssertGood(0.5);
        trial.Between(33, 38, "abl.3").AssertAll(ElectrodeStatus.Inferred);
    }

    [Fact]
    public void A_long_study_on_a_coarse_body_has_no_false_fault() => new Trial(Mapping with { Duration = 240 }).AssertEvents();

    [Fact]
    public void A_bumped_or_lost_reference_does_not_move_the_catheters()
    {
        var trial = Run(Basic, new(ReferenceBumped, 27), new(SensorLost, 33, 40, "ref"), new(PatientMoved, 44, 45.5));
        trial.AssertEvents();
        trial.Between(25).AssertGood(0.5);
        Assert.True(trial.Between(38, 40, "abl").Uncertainty > 1.3 * trial.Between(31, 33, "abl").Uncertainty);
    }

    [Fact]
    public void A_patient_who_moves_while_the_reference_is_lost_is_followed_by_impedance() =>
        Run(Mapping, new(SensorLost, 25, 35, "ref"), new(PatientMoved, 28, 29.5)).Between(25).AssertGood(0.6);

    [Fact]
    public void A_patch_that_gives_noise_is_off_and_a_small_step_is_a_shift()
    {
        var trial = Run(Mapping, new(PatchOff, 22, 26, "left") { Size = 2 }, new(ImpedanceShift, 32) { Size = 0.1 });
        trial.AssertEvents();
        trial.Between(20).AssertGood(0.5);
    }

    [Fact]
    public void A_gradual_shift_is_followed()
    {
        var trial = new Trial(Mapping, tamper: sample =>
        {
            for (int i = 4; i < sample.Ohms.Length; i += 6)
            {
                sample.Ohms[i] += 0.4 * Math.Clamp((sample.Time - 25) / 2, 0, 1);
            }
        });
        trial.Between(24).AssertGood(0.6);
        trial.Between(30).AssertGood(0.4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void A_shift_during_a_pause_is_overcome_if_need_be_by_learning_the_field_again(double ohms)
    {
        var trial = Run(Mapping with { Duration = 45 }, new(Gap, 20, 23), new(ImpedanceShift, 21) { Size = ohms });
        var claimed = new Trial.Score([.. trial.Between(23).All.Where(o => o.Estimate.Status != ElectrodeStatus.Approximate)]);
        Assert.InRange(claimed.Worst, 0, 5);
        Assert.InRange(trial.Between(23).Misleading, 0, 0.002);
        trial.Between(37).AssertGood(0.6);
    }

    [Fact]
    public void A_sensor_that_jumps_or_freezes_is_not_believed()
    {
        Pose frozen = default;
        var trial = new Trial(Mapping, tamper: sample =>
        {
            for (int i = 0; i < sample.Readings.Count; i++)
            {
                var (time, sensor, pose) = sample.Readings[i];
                frozen = sensor == "loop.s" && time < 32 ? pose : frozen;
                pose = sensor == "abl.s" && time is > 22 and < 28 ? pose.Moved(6 * Vec3.UnitX, default) : pose;
                sample.ReadingList[i] = new PhantomReading(time, sensor, sensor == "loop.s" && time < 36 ? frozen : pose);
            }
        });
        trial.AssertEvents([new(StudyEventKind.SensorLost, 22, 28, "abl.s"), new(StudyEventKind.SensorLost, 32, 36, "loop.s")]);
        trial.Between(20).AssertGood(0.5);
    }

    [Fact]
    public void Catheters_may_enter_late_and_be_swapped_and_the_streams_may_pause()
    {
        var trial = Run(Mapping, new(CatheterAbsent, 0, 20, "loop"), new(CatheterAbsent, 23, 27, "deca"),
            new(CatheterAbsent, 24, 26, "grid"), new(Gap, 31, 34));
        trial.AssertEvents();
        trial.Between(0, 20, "loop").AssertAll(ElectrodeStatus.Lost);
        trial.Between(24, 27, "deca").AssertAll(ElectrodeStatus.Lost);
        trial.Between(28, 31).AssertGood(0.5);
        trial.Between(35).AssertGood(0.5);
    }

    [Fact]
    public void The_field_does_not_wander_while_the_catheters_lie_still()
    {
        var trial = Run(Basic with { Duration = 250, ImpedanceRate = 50, Drift = 0 }, new(CatheterStill, 50, 240, "abl"),
            new(CatheterStill, 50, 240, "deca"));
        trial.AssertEvents();
        trial.Between(50).AssertGood(0.5);
        trial.Between(240).AssertGood(0.6);
    }

    [Fact]
    public void A_catheter_that_leaves_the_learned_region_grows_uncertain_and_is_found_again()
    {
        var trial = Run(Basic with { Duration = 55 }, new PhantomFault(CatheterLeaves, 35, 45, "deca"));
        trial.AssertEvents();
        Assert.True(trial.Between(36, 45, "deca").Uncertainty > 2 * trial.Between(30, 35, "deca").Uncertainty);
        Assert.InRange(trial.Between(35, 48, "deca").Inside95, 0.88, 1);
        trial.Between(50).AssertGood(0.6);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(3.0)]
    [InlineData(1e200)]
    public void A_spell_of_nonsense_on_every_electrode_is_never_drawn_as_positions(double size)
    {
        var random = new SeededRandom(4);
        var trial = new Trial(Basic, tamper: sample =>
        {
            for (int i = 0; sample.Time is > 30 and < 35 && i < sample.Ohms.Length; i++)
            {
                sample.Ohms[i] = random.Gaussian(size);
            }
        });
        trial.Between(31, 35, "deca").AssertAll(ElectrodeStatus.Lost);
        trial.Between(31, 35, "abl").AssertAll(ElectrodeStatus.Inferred);
        trial.Between(25).AssertGood(0.6, located: 0.8);
        trial.Between(39).AssertGood(0.5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(6)]
    public void Any_mix_of_corrupt_input_leaves_sound_covariances_and_ends_in_recovery(int seed)
    {
        var random = new SeededRandom(seed);
        double[] wild = [0, double.NaN, double.PositiveInfinity, 1e300, -5, 40];
        (double until, int kind, int stride, double value) = (0, 0, 1, 0);
        var trial = new Trial(Basic with { Seed = seed + 30, Duration = 70 }, tamper: sample =>
        {
            if (sample.Time > until)
            {
                (until, kind, stride, value) =
                    (sample.Time + random.Uniform(0, 0.8), random.Index(6), 1 + random.Index(9), wild[random.Index(wild.Length)]);
            }

            for (int i = 0; sample.Time is > 25 and < 40 && i < sample.Ohms.Length; i += stride)
            {
                sample.Ohms[i] = kind switch { 0 => value, 1 => sample.Ohms[i] + value, 2 => random.Gaussian(3), _ => sample.Ohms[i] };
                if (kind == 3 && i < sample.Readings.Count)
                {
                    sample.ReadingList[i] = sample.Readings[i] with
                    {
                        SensorToGenerator =
                        new Pose(random.GaussianVector(value), random.AnyRotation())
                    };
                }
            }
        });
        Assert.All(trial.Between(0).All.Where(outcome => outcome.Miss is not null), outcome =>
            Assert.True(outcome.Miss.Value.IsFinite && PrincipalAxes.Of(outcome.Estimate.Covariance).Values.Z > 0));

        // The field may have had to start again from nothing, which takes as long as the first time.
        trial.Between(60).AssertGood(0.8);
    }

    private static Trial Run(PhantomOptions study, params PhantomFault[] faults) => new(study with { Faults = faults });
}
