using Fiducia.HeartRate;
using Fiducia.HeartRate.Detection;
using Fiducia.Numerics;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class DetectorTests
{
    private static readonly HeartScenario Sinus = new();

    [Theory]
    [InlineData(50, 1, 0, 50)]
    [InlineData(100, -1, 0.5, 60)]
    [InlineData(100, 1, 0.5, 50)]
    [InlineData(128, 1, 1, 60)]
    [InlineData(250, -1, 2, 50.3)]
    [InlineData(360, 1000, 2, 59.8)]
    [InlineData(2000, -0.3, 1, 50)]
    public void An_ecg_is_read_at_any_rate_polarity_and_mains(double rate, double gain, double mains, double hertz) =>
        Of(Sinus, Ecg with { SampleRate = rate, Gain = gain, Mains = mains, MainsFrequency = hertz }).FindsEveryBeat(from: 1);

    [Theory]
    [InlineData(20, 1, 0)]
    [InlineData(30, -1, 0)]
    [InlineData(75, 1e-6, 0.3)]
    [InlineData(125, -500, 0.5)]
    [InlineData(2000, 1, 1)]
    public void A_pulse_is_read_at_any_rate_polarity_and_mains(double rate, double gain, double mains) =>
        Of(Sinus, Pleth with { SampleRate = rate, Gain = gain, Mains = mains })
            .FindsEveryBeat(1, delay: Unlearnt(Pleth), tolerance: 0.04);

    [Theory]
    [InlineData("Sinus", 20)]
    [InlineData("Sinus", 35)]
    [InlineData("Sinus", 150)]
    [InlineData("Sinus", 220)]
    [InlineData("Sinus", 270)]
    [InlineData("Ectopic", 70)]
    [InlineData("Ectopic", 110)]
    [InlineData("Bigeminy", 70)]
    [InlineData("Fibrillation", 60)]
    [InlineData("Fibrillation", 140)]
    [InlineData("Ventricular", 35)]
    [InlineData("Ventricular", 160)]
    [InlineData("Ventricular", 220)]
    public void An_ecg_is_read_in_any_rhythm(string rhythm, double rate)
    {
        var run = Of(new HeartScenario { Rhythm = Enum.Parse<HeartRhythm>(rhythm), Rate = rate }, Ecg);
        run.FindsEveryBeat(from: 3);
        run.HasStatus(HeartRateStatus.Ok, 5, 55);
    }

    [Theory]
    [InlineData(25)]
    [InlineData(45)]
    [InlineData(150)]
    [InlineData(220)]
    public void A_pulse_is_read_at_any_heart_rate(double rate) =>
        Of(Sinus with { Rate = rate }, Pleth).FindsEveryBeat(from: 4, delay: Unlearnt(Pleth), tolerance: 0.04);

    /// <summary>A known limit: alone, a pulse wave loses some early beats whose pulse is under half the usual size.</summary>
    [Theory]
    [InlineData("Fibrillation", 80)]
    [InlineData("Ectopic", 60)]
    [InlineData("Bigeminy", 60)]
    public void A_pulse_alone_invents_no_beat_in_an_irregular_rhythm_and_finds_most(string rhythm, double rate)
    {
        var run = Of(new HeartScenario { Rhythm = Enum.Parse<HeartRhythm>(rhythm), Rate = rate }, Pleth);
        Assert.All(run.Beats, time => Assert.Contains(run.Truth, beat => Math.Abs(time - Unlearnt(Pleth) - beat) < 0.04));
        Assert.InRange(run.Beats.Count, 0.9 * run.Truth.Length, run.Truth.Length);
    }

    [Theory]
    [InlineData(50)]
    [InlineData(100)]
    public void A_tall_t_wave_is_not_a_beat(double rate) => Of(Sinus with { Rate = rate }, Ecg with { TWave = 1.2 }).FindsEveryBeat();

    [Fact]
    public void A_sudden_ventricular_tachycardia_is_followed()
    {
        SimulatedBeat[] beats =
        [
            .. SimulatedBeat.Of(Sinus with { Duration = 30 }),
            .. Enumerable.Range(0, 90).Select(i => new SimulatedBeat(30.3 + 0.3 * i, 0.3, IsVentricular: true)),
        ];
        using var waveform = new HeartWaveform(beats, Ecg);
        var run = Of([(waveform.Channel, waveform.ReadUntil(60))]);
        run.Truth = [.. beats.Select(beat => beat.Time)];
        run.FindsEveryBeat();
        run.HasStatus(HeartRateStatus.Ok, 32, 56);
    }

    [Theory]
    [InlineData(HeartChannelKind.Ecg, 0.1)]
    [InlineData(HeartChannelKind.Ecg, 0.25)]
    [InlineData(HeartChannelKind.Ecg, 10)]
    [InlineData(HeartChannelKind.Pleth, 0.15)]
    [InlineData(HeartChannelKind.Pleth, 10)]
    public void A_change_of_gain_is_followed_and_no_wrong_rate_is_given_meanwhile(HeartChannelKind kind, double factor)
    {
        var (channel, samples) = Record(Sinus, new HeartSensor { Kind = kind });
        var run = Of(Sinus, [(channel, [.. samples.Select((value, i) => i < 20 * 250 ? value : value * factor)])]);
        run.FindsEveryBeat(from: 33, delay: Unlearnt(new() { Kind = kind }), tolerance: 0.04);
        Assert.InRange(run.RateErrors().Count(error => error > 10), 0, 2);
    }

    [Theory]
    [InlineData(HeartChannelKind.Ecg, "Flat")]
    [InlineData(HeartChannelKind.Ecg, "Gap")]
    [InlineData(HeartChannelKind.Pleth, "Flat")]
    [InlineData(HeartChannelKind.Pressure, "Gap")]
    public void A_dead_start_and_a_dead_span_have_no_signal(HeartChannelKind kind, string fault)
    {
        var how = Enum.Parse<HeartFaultKind>(fault);
        var run = Of(Sinus, new HeartSensor { Kind = kind, Faults = [new(how, 0, 12), new(how, 30, 33)] });
        double delay = Unlearnt(new() { Kind = kind });
        run.HasStatus(HeartRateStatus.NoSignal, 0, 11);
        run.HasStatus(HeartRateStatus.NoSignal, 31, 32);
        run.FindsEveryBeat(12.3, 29.5, delay, 0.04);
        run.FindsEveryBeat(33.3, 59, delay, 0.04);
        Assert.InRange(run.RateErrors(delay).Max(), 0, 5);
    }

    [Theory]
    [InlineData(HeartChannelKind.Ecg, 0)]
    [InlineData(HeartChannelKind.Ecg, 1)]
    [InlineData(HeartChannelKind.Pleth, 0)]
    [InlineData(HeartChannelKind.Pleth, 1)]
    public void Noise_alone_has_no_rate(HeartChannelKind kind, double drift)
    {
        var random = new SeededRandom(3);
        double value = 0;
        double[] noise = [.. Enumerable.Range(0, 600 * 125).Select(_ => value = drift * value + random.Gaussian())];
        var run = Of([(new HeartChannel { Name = "x", Kind = kind, SampleRate = 125 }, noise)]);
        Assert.Equal(600, run.Rates.Count);
        Assert.Empty(run.Beats);
        Assert.All(run.Rates, sample => Assert.Null(sample.Rate));
    }

    [Theory]
    [InlineData(HeartChannelKind.Ecg)]
    [InlineData(HeartChannelKind.Pleth)]
    public void Mains_and_breathing_are_not_beats_however_long_the_asystole(HeartChannelKind kind)
    {
        var run = Of(Sinus with { Duration = 200, Pauses = [(20, 180)] }, new HeartSensor { Kind = kind, Mains = 0.2 });
        run.FindsEveryBeat(1, 199, delay: Unlearnt(new() { Kind = kind }), tolerance: 0.04);
        run.HasStatus(HeartRateStatus.NoBeats, 24, 177);
    }

    [Fact]
    public void Wild_samples_do_no_lasting_harm()
    {
        var (channel, samples) = Record(Sinus, Ecg);
        (samples[100], samples[2000], samples[2100], samples[2200]) = (1e6, double.PositiveInfinity, double.MaxValue, -1e12);
        Of(Sinus, [(channel, samples)]).FindsEveryBeat(from: 12);
    }

    [Fact]
    public void A_quantile_by_counting_equals_one_by_sorting()
    {
        var random = new SeededRandom(1);
        for (int count = 1; count < 50; count++)
        {
            double[] values = [.. Enumerable.Range(0, count).Select(_ => (double)random.Index(30))];
            Assert.All([0, 0.35, 1], share => Assert.Equal(Statistics.Quantile(values, share), SmallSample.Quantile(values, share), 1e-12));
        }
    }

    /// <summary>A pulse channel alone assumes the usual delay, so its beats are off by the rest.</summary>
    private static double Unlearnt(HeartSensor sensor) =>
        sensor.Kind == HeartChannelKind.Ecg ? 0 : sensor.PulseDelay - Physiology.UsualDelay(sensor.Kind);
}
