namespace Fiducia.Catheters;

/// <summary>Turns good and bad samples into a fault that opens on lasting trouble, not on a spike, and clears after a good spell.</summary>
internal sealed class FaultLatch(Episode episode, double clearAfter)
{
    // Seconds of bad samples that confirm a fault. Good ones pay it back at a third of the rate.
    private const double ConfirmAfter = 0.25, Forgiveness = 1 / 3.0;

    private double trouble, firstBad, lastBad;

    public bool IsOpen => episode.IsOpen;

    public void Observe(double time, double seconds, bool bad)
    {
        // A long gap between samples is not evidence.
        seconds = Math.Min(seconds, ConfirmAfter / 4);
        if (bad)
        {
            (firstBad, lastBad) = (trouble > 0 ? firstBad : time, time + seconds);
            trouble = Math.Min(ConfirmAfter, trouble + seconds);
            if (trouble >= ConfirmAfter)
            {
                episode.Open(firstBad);
            }
        }
        else
        {
            trouble = Math.Max(0, trouble - Forgiveness * seconds);
            if (time - lastBad >= clearAfter)
            {
                episode.Close(lastBad);
            }
        }
    }
}
