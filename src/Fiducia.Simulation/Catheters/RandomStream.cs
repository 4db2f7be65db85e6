using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// Each part of the phantom draws from its own stream, so that adding a fault or a catheter leaves the rest alone.
/// </summary>
internal enum RandomStream
{
    Body,
    Physiology,
    Table,
    Drift,
    ImpedanceNoise,
    ImpedanceFaults,
    ImpedanceTiming,
    SensorNoise,
    SensorFaults,
    SensorTiming,
    FirstCatheter,
    Atrium = 100,
    Channels,
}

internal static class RandomStreams
{
    public static SeededRandom Of(this RandomStream stream, int seed) => new(seed, (long)stream);
}
