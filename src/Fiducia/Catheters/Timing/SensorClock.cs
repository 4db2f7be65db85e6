using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// Puts the magnetic readings on the impedances' clock, and says how long a sample must wait for them. A reading may be late in
/// two ways: its stamp is later than its instant, by the latency, and it may arrive after samples that are stamped later still.
/// </summary>
internal sealed class SensorClock(StudySetup setup)
{
    // Shares of the time that passes. The correction moves no faster, so that readings keep their order; a late arrival is
    // forgotten at the other rate.
    private const double Slew = 0.3, Forgetting = 0.02;

    // In seconds: the error that the field's learning can bear, and how long it waits for a measurement that may never come.
    private const double Bearable = 0.01, Patience = 10;

    private readonly LatencyFinder finder = new(setup);
    private double latency = setup.MagneticLatency ?? 0, arrival, sampledAt = double.NaN, runFor;

    public double? Measured => finder.Latency;

    /// <summary>The mean squared error of the latency in use, in s², as far as it has been measured.</summary>
    public double Variance => Measured is { } measured ? finder.Variance + Math.Pow(measured - latency, 2) : 0;

    public double Wait => Math.Max(0, latency + arrival);

    public bool IsSettled => setup.MagneticLatency is not null
        || (Measured is null ? runFor > Patience : Math.Abs(Measured.Value - latency) < Bearable);

    /// <summary>Takes a reading of a catheter's sensor, or of the reference as −1, and returns its true time.</summary>
    public double Read(int sensor, double stamp, in Pose sensorToGenerator)
    {
        if (sensor >= 0)
        {
            finder.Read(sensor, stamp, sensorToGenerator);
            arrival = sampledAt - stamp is double late and <= LatencyFinder.Greatest ? Math.Max(arrival, late) : arrival;
        }

        return stamp - latency;
    }

    public void Sample(double time, ReadOnlySpan<double> ohms)
    {
        double seconds = double.IsNaN(sampledAt) ? 0 : time - sampledAt;
        (sampledAt, runFor, arrival) = (time, runFor + seconds, Math.Max(0, arrival - Forgetting * seconds));
        finder.Sample(time, ohms);
        latency += Math.Clamp((setup.MagneticLatency ?? Measured ?? 0) - latency, -Slew * seconds, Slew * seconds);
    }
}
