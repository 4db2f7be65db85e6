using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Simulation.Catheters;

/// <summary>One ECG lead of a phantom's patient, whose R waves start the beats that move its catheters.</summary>
internal static class PhantomEcg
{
    public const string Lead = "II";
    public const double Rate = 250;

    public static IEnumerable<(double Time, double Millivolts)> Ecg(this CatheterPhantom phantom)
    {
        var sensor = new HeartSensor { Kind = HeartChannelKind.Ecg, SampleRate = Rate };
        using var waveform = new HeartWaveform(SimulatedBeat.At(phantom.BeatTimes), sensor, phantom.Options.Seed);
        long count = 0;
        for (int second = 1; second - 1 < phantom.Options.Duration; second++)
        {
            foreach (double value in waveform.ReadUntil(Math.Min(second, phantom.Options.Duration)))
            {
                yield return (count++ / Rate, value);
            }
        }
    }
}
