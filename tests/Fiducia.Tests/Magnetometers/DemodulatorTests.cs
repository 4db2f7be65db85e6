using Fiducia.Magnetometers;
using Fiducia.Numerics;
using Fiducia.Simulation.Magnetometers;

namespace Fiducia.Tests.Magnetometers;

public class DemodulatorTests
{
    private static readonly ChannelName[] Two = [new("a", SensorAxis.X), new("a", SensorAxis.Y)];

    [Theory]
    [InlineData("Sequential")]
    [InlineData("Modulated")]
    [InlineData("Multiplexed")]
    public void Amplitudes_and_their_noise_come_through_drift_mains_and_lag(string scheme)
    {
        HelmetOptions options = Helmets.Small with { Sensors = 8, Scheme = Enum.Parse<DriveScheme>(scheme) };
        var phantom = new HelmetPhantom(options);
        var truth = new HelmetPhantom(options with { NoisePicotesla = 0 }).Amplitudes().ToDictionary(Key, a => a.FieldPicotesla);
        var demodulator = new Demodulator(phantom.Channels, phantom.Schedule.Drives, new());

        var amplitudes = demodulator.Run(phantom.Recording()).SelectMany(frame => frame.Amplitudes).ToList();

        Assert.Equal(truth.Count, amplitudes.Count);
        Assert.InRange(
            Statistics.Rms(amplitudes.Select(a => (a.FieldPicotesla - truth[Key(a)]) / a.NoisePicotesla.Value)), 0.88, 1.12);
        Assert.InRange(Statistics.Median(amplitudes.Select(a => a.NoisePicotesla.Value)), 0.19, 0.42);
        Assert.Empty(demodulator.Warnings);
        Assert.Empty(demodulator.Clipped);

        static object Key(FieldAmplitude a) => (a.Source, a.Coil, a.Sensor, a.Axis);
    }

    [Fact]
    public void A_clipped_sine_is_named_and_recovered()
    {
        var drive = new Drive("c", SensorAxis.Z, 0, 1, 23);

        var (fields, demodulator) = Run([drive], time => (Math.Min(300, 500 * drive.At(time)), -40 * drive.At(time)));

        Assert.Equal([Two[0]], demodulator.Clipped);
        Assert.Equal([500, -40], fields, (a, b) => Math.Abs(a - b) < 1);
    }

    [Fact]
    public void Each_channel_may_lag_differently_and_the_mains_be_60_Hz()
    {
        var drive = new Drive("c", SensorAxis.Z, 0, 0.73, 41, Phase: 2, Strength: -2);

        var (fields, _) = Run([drive], time => (500 * drive.At(time, 0.2) + 200 * Math.Sin(377 * time), -300 * drive.At(time, 0.6)));

        Assert.Equal([500, -300], fields, (a, b) => Math.Abs(a - b) < 0.3);
    }

    [Fact]
    public void Steady_currents_without_gaps_share_the_quiet_time_around_them()
    {
        Drive[] drives = [new("c", SensorAxis.X, 0.3, 0.5), new("c", SensorAxis.Y, 0.5, 0.7)];

        var (fields, _) =
            Run(drives, time => (70 + 20 * time + 100 * drives[0].At(time) - 50 * drives[1].At(time), 9 * drives[1].At(time)));

        Assert.Equal([100, 0, -50, 9], fields, (a, b) => Math.Abs(a - b) < 0.6);
    }

    [Theory]
    [InlineData(0, 1, 0, 1, "No channel can tell")]
    [InlineData(0, 1, 23, 2, "No channel can tell")]
    [InlineData(0, 1, 50, 1, "mains hum")]
    [InlineData(0, 1, 230, 1, "half the sample rate")]
    [InlineData(5, 6, 23, 1, "no samples")]
    public void A_schedule_that_cannot_work_gets_a_warning(double start, double end, double frequency, int coils, string warning)
    {
        Drive[] drives = [.. Enumerable.Range(0, coils).Select(axis => new Drive("c", (SensorAxis)axis, start, end, frequency))];

        var (_, demodulator) = Run(drives, time => (100 * drives[0].At(time), 0));

        Assert.Contains(demodulator.Warnings, text => text.Contains(warning));
    }

    private static (double[] Fields, Demodulator Demodulator) Run(Drive[] drives, Func<double, (double, double)> signal)
    {
        var random = new SeededRandom(1);
        var demodulator = new Demodulator(Two, drives, new());
        double Noisy(double value) => value == 300 ? value : value + random.Gaussian();
        var samples = Enumerable.Range(0, 400).Select(i => i / 400.0)
            .Select(time => (time, new[] { Noisy(signal(time).Item1), Noisy(signal(time).Item2) }));
        return ([.. demodulator.Run(samples).SelectMany(frame => frame.Amplitudes).Select(a => a.FieldPicotesla)], demodulator);
    }
}
