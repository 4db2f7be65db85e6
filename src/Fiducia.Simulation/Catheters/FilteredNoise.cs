using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>Noise of unit variance on several signals. With a corner frequency, it has passed two one-pole low-pass filters.</summary>
internal sealed class FilteredNoise(SeededRandom random, int signals, double rate, double? cornerHz)
{
    private readonly double kept = cornerHz is { } corner ? Math.Exp(-Math.Tau * corner / rate) : 0;
    private readonly (double First, double Second)[] stages = new (double, double)[signals];

    public double Next(int signal)
    {
        // The impulse response (n + 1) kⁿ has the energy (1 + k²)/(1 − k²)³.
        ref (double First, double Second) stage = ref stages[signal];
        stage.First = kept * stage.First + random.Gaussian();
        stage.Second = kept * stage.Second + stage.First;
        return stage.Second * Math.Sqrt(Math.Pow(1 - kept * kept, 3) / (1 + kept * kept));
    }
}
