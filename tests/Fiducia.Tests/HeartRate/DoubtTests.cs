using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;
using static Fiducia.Tests.HeartRate.Waves;

namespace Fiducia.Tests.HeartRate;

/// <summary>Waves that are no beats, channels that are dead, and channels that disagree.</summary>
public class DoubtTests
{
    private static readonly HeartScenario Sinus = new();

    [Theory]
    [InlineData(1.9, 0.6, false)]
    [InlineData(1.55, 0.71, false)]
    [InlineData(2.6, 0.48, false)]
    [InlineData(1.9, 0.6, true)]
    public void P_waves_in_complete_block_are_not_beats(double escape, double atrial, bool withPleth)
    {
        double[] beats = Every(escape, 0.9, 90);
        var lead = WideBeats(beats, 90).With(Every(atrial, 0.45, 90), 0.2, 0.02);
        var run = Of(withPleth ? [lead, Record(beats, Pleth, 90)] : [lead]);
        run.Truth = beats;
        run.FindsEveryBeat(22, 88, tolerance: 0.05);
        Assert.All(run.Rates[24..87], sample => Assert.Equal(60 / escape, sample.Rate!.Value, 1.0));
        Assert.All(run.Rates[(withPleth ? 4 : 24)..], sample => Assert.InRange(sample.Rate ?? 0, 0, 45));
    }

    [Fact]
    public void P_waves_that_go_on_when_the_escape_fails_are_an_asystole()
    {
        var run = Of([WideBeats(Every(1.9, 0.9, 40), 60).With(Every(0.6, 0.45, 60), 0.2, 0.02)]);
        run.HasStatus(HeartRateStatus.NoBeats, 40, 58);
    }

    [Fact]
    public void P_waves_at_a_fixed_distance_are_a_conflict_when_no_pulse_answers_them()
    {
        double[] beats = Every(1.8, 0.9, 60);
        var run = Of([WideBeats(beats, 60).With(Every(0.6, 0.7, 60), 0.2, 0.02), Record(beats, Pleth, 60)]);
        run.HasStatus(HeartRateStatus.Conflict, 8, 56);
    }

    [Theory]
    [InlineData("Bigeminy")]
    [InlineData("Ectopic")]
    public void Small_normal_beats_between_large_ectopic_ones_are_kept(string rhythm)
    {
        var scenario = new HeartScenario { Rhythm = Enum.Parse<HeartRhythm>(rhythm), Duration = 120 };
        var ectopic = SimulatedBeat.Of(scenario).Where(beat => beat.IsVentricular).Select(beat => beat.Time);
        Of(scenario, [Record(scenario, Ecg with { Gain = 0.35 }).With(ectopic, 1, 0.04)]).FindsEveryBeat(3, 119);
    }

    [Theory]
    [InlineData(false, 8)]
    [InlineData(true, 8)]
    [InlineData(false, 45)]
    public void Pacing_spikes_that_do_not_capture_are_not_beats(bool withPressure, int seconds)
    {
        double[] spikes = Every(0.857, 0.5, 90), beats = [.. spikes.Where(time => time < 30 || time > 30 + seconds)];
        var lead = Lead(90, 0.01).With(spikes, 2, 0.003).With(beats.Select(time => time + 0.08), -0.9, 0.03)
            .With(beats.Select(time => time + 0.33), 0.3, 0.06);
        var run = Of(withPressure ? [lead, Record(beats, Pressure, 90)] : [lead]);
        run.Truth = beats;
        run.FindsEveryBeat(0, 89, tolerance: 0.1);
        run.HasStatus(HeartRateStatus.NoBeats, 31, 29 + seconds);
    }

    [Fact]
    public void A_pulse_that_stops_under_a_running_ecg_is_a_conflict_until_the_sensor_is_blamed()
    {
        var (whole, stopped) = (Sinus with { Duration = 100 }, Sinus with { Duration = 100, Pauses = [(30, 100)] });
        var pleth = Of(whole, [Record(whole, Ecg), Record(stopped, Pleth)]);
        pleth.FindsEveryBeat(to: 99);
        pleth.HasStatus(HeartRateStatus.Ok, 2, 28);
        pleth.HasStatus(HeartRateStatus.Conflict, 31, 58);
        pleth.HasStatus(HeartRateStatus.Ok, 63, 98);
        Of([Record(whole, Ecg), Record(stopped, Pressure)]).HasStatus(HeartRateStatus.Conflict, 31, 98);
        Of([Record(whole, Ecg), Record(stopped, Pleth), Record(whole, Pressure)]).HasStatus(HeartRateStatus.Ok, 2, 98);
    }

    [Fact]
    public void A_rhythmic_artefact_on_the_lead_is_a_conflict_with_a_pulse_that_keeps_its_rate()
    {
        var run = Of([Record([.. Every(0.8, 0.5, 30), .. Every(0.33, 30.3, 60)], Ecg, 60), Record(Every(0.8, 0.5, 60), Pressure, 60)]);
        run.HasStatus(HeartRateStatus.Conflict, 32, 58);
    }

    [Fact]
    public void A_flushed_arterial_line_is_no_conflict()
    {
        var flushed = Record(Sinus with { Pauses = [(30, 45)] }, Pressure)
            .Plus(time => time < 45 ? Math.Clamp(60 * (time - 30), 0, 200) : 0);
        Of([Record(Sinus, Ecg), flushed]).HasStatus(HeartRateStatus.Ok, 2, 58);
    }

    [Fact]
    public void A_pulse_without_a_complex_is_a_conflict()
    {
        var run = Of([Record(Sinus with { Pauses = [(30, 30.8)] }, Ecg), Record(Sinus, Pleth)]);
        Assert.Equal(HeartRateStatus.Conflict, run.Rates[30].Status);
        Assert.All(run.Rates, sample => Assert.InRange(sample.Rate ?? 72, 65, 80));
    }

    [Theory]
    [InlineData(1.2, 0.01)]
    [InlineData(1.2, 0)]
    [InlineData(1.4, 0.02)]
    public void A_late_pleth_invents_no_beat_in_a_sudden_bradycardia(double delay, double sway)
    {
        double[] beats =
            [.. Every(0.8, 0.5, 40).Select(time => time + sway * Math.Sin(7 * time)), 41.4, 43, 44.7, .. Every(0.8, 46.3, 60)];
        var run = Of([Record(beats, Ecg, 60), Record(beats, Pleth with { PulseDelay = delay }, 60)]);
        run.Truth = beats;
        run.FindsEveryBeat();
        Assert.All(run.Rates[40..47], sample => Assert.InRange(sample.Rate!.Value, 34, 39));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Transients_on_a_dead_lead_do_not_mute_a_clean_pulse(int count)
    {
        var run = Of(Sinus, [Lead(60, 0.02).With(Every(0.3, 20, 20.1 + 0.3 * (count - 1)), 25, 0.01), Record(Sinus, Pleth)]);
        run.FindsEveryBeat(23, delay: Pleth.PulseDelay - 0.3, tolerance: 0.06);
        run.HasStatus(HeartRateStatus.Ok, 24, 58);
    }

    [Fact]
    public void A_first_transient_does_not_hide_the_beats_after_it() =>
        Of(Sinus, [Record(Sinus, Ecg with { Noise = 0.15 }).With([0.2], 40, 0.01)]).FindsEveryBeat(from: 10);

    [Fact]
    public void A_lead_that_falls_quiet_after_a_jolt_proves_no_asystole()
    {
        var quiet = Record(Sinus with { Pauses = [(30, 60)] }, Ecg);
        Of([quiet]).HasStatus(HeartRateStatus.NoBeats, 31, 58);
        Of([quiet.With([30.2], 8, 0.01)]).HasStatus(HeartRateStatus.Artefact, 31, 58);
    }

    [Fact]
    public void Large_slow_waves_prove_no_asystole() =>
        Of([Record(Sinus with { Pauses = [(30, 60)] }, Ecg).Plus(time => time < 30 ? 0 : 0.4 * Math.Sin(2 * Math.PI * 2 * time))])
            .HasStatus(HeartRateStatus.Artefact, 32, 58);

    [Fact]
    public void Noise_that_could_hide_beats_proves_no_asystole() => Of([Lead(30, 1)]).HasStatus(HeartRateStatus.Artefact, 2, 28);

    private static (HeartChannel Channel, double[] Samples) WideBeats(double[] times, double seconds) =>
        Lead(seconds, 0.01).With(times, 1, 0.045).With(times.Select(time => time + 0.35), -0.35, 0.08);
}
