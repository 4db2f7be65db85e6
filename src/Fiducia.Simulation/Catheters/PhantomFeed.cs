using Fiducia.Catheters;

namespace Fiducia.Simulation.Catheters;

internal static class PhantomFeed
{
    /// <summary>Gives a locator the sample's readings and then its impedances. Allocates nothing.</summary>
    public static ReadOnlySpan<ElectrodeEstimate> Feed(this PhantomSample sample, ILocator locator)
    {
        foreach (PhantomReading reading in sample.ReadingList)
        {
            locator.AddSensorReading(reading.Time, reading.Sensor, reading.SensorToGenerator);
        }

        return locator.Step(sample.Time, sample.Ohms);
    }
}
