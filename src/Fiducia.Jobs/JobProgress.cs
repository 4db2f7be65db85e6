namespace Fiducia.Jobs;

/// <summary>How far a job is.</summary>
/// <param name="Stage">What it is doing, such as "Fitting". A job may have several stages.</param>
/// <param name="Share">Of that stage, from 0 to 1.</param>
public readonly record struct JobProgress(string Stage, double Share);

/// <summary>Passes on a report for each hundredth, since jobs make one a sample and a sink may post each to a window.</summary>
internal sealed class ProgressThrottle(IProgress<JobProgress> sink)
{
    private readonly Lock gate = new();
    private (string Stage, int Percent) last;

    public void Report(string stage, double share)
    {
        share = share > 0 ? Math.Min(share, 1) : 0;
        lock (gate)
        {
            if ((stage, (int)(100 * share)) is var now && now != last)
            {
                last = now;
                sink.Report(new JobProgress(stage, share));
            }
        }
    }
}
