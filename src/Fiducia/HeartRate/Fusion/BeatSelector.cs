using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// A possible beat: the wave that times it, with the evidence of all channels together and, in a fusion, of each.
/// </summary>
internal readonly record struct Hypothesis(Candidate Wave, double Evidence, int TimedBy = 0, double[]? Support = null)
{
    public double Time => Wave.Time;
}

/// <summary>An accepted beat, the probability that its interval is right, and that interval over the usual one.</summary>
internal readonly record struct SelectedBeat(Hypothesis Beat, double Certainty, double Stretch)
{
    /// <summary>The rhythm foretold this beat.</summary>
    public bool OnTime => Math.Abs(Stretch - 1) < 0.12;

    /// <summary>Another beat would fit before this one. A compensatory pause is shorter.</summary>
    public bool LeavesRoom => Stretch > 1.7;

    public double Time => Beat.Time;
}

/// <summary>
/// A fixed-lag smoother over sequences of beats. A sequence weighs Π exp(evidenceᵢ)·p(intervalᵢ)/λ, where λ is the rate of
/// noise peaks. The oldest hypothesis is accepted if the sequences that start with it outweigh those that do not.
/// </summary>
internal sealed class BeatSelector(Action<SelectedBeat> accept)
{
    /// <summary>Seconds of later hypotheses that a decision waits for.</summary>
    public const double Lag = 2;

    /// <summary>Hypotheses closer than this, in seconds, are rival timings of one beat.</summary>
    private const double SameBeat = 0.1;

    /// <summary>Keeps the products finite with any number of channels.</summary>
    private const double MostEvidence = 30;

    /// <summary>A longer interval, in seconds, is a pause and says nothing of the rhythm.</summary>
    private const double LongestRhythmicInterval = 3;

    /// <summary>λ: band-limited noise makes about this many peaks a second.</summary>
    private const double NoisePeakRate = 4;

    private readonly List<Hypothesis> pending = [];
    private double[] weights = new double[16];
    private double lastBeat = double.NegativeInfinity, certainty = 1;
    private bool disturbed;

    public RhythmModel Rhythm { get; } = new();

    public void Add(Hypothesis hypothesis)
    {
        int position = pending.Count;
        while (position > 0 && pending[position - 1].Time > hypothesis.Time)
        {
            position--;
        }

        pending.Insert(position, hypothesis);
    }

    /// <summary>Decides what is due, given that all hypotheses up to a time have been added.</summary>
    public void AdvanceTo(double now)
    {
        while (pending.Count > 0 && pending[0].Time <= now - Lag)
        {
            var oldest = pending[0];
            var (itself, sameBeat) = ProbabilityOfOldest(now);
            pending.RemoveAt(0);
            if (itself > 0.5)
            {
                Accept(oldest, sameBeat);
            }
            else if (sameBeat <= 0.5 && oldest.Time - lastBeat >= Physiology.ShortestInterval)
            {
                certainty *= 1 - itself;
                disturbed |= oldest.Support?.Max() > 1;
            }
        }
    }

    private void Accept(Hypothesis beat, double probability)
    {
        double interval = beat.Time - lastBeat;
        var selected = new SelectedBeat(beat, certainty * probability, interval / Rhythm.UsualInterval);
        if (interval < LongestRhythmicInterval)
        {
            Rhythm.Add(interval);
        }

        // An interval long enough to hide a beat is no proof of a pause if some channel showed a beat-like wave in it.
        accept(disturbed && selected.LeavesRoom ? selected with { Certainty = 0 } : selected);
        (lastBeat, certainty, disturbed) = (beat.Time, 1, false);
    }

    /// <summary>The probability that the next beat is the oldest hypothesis, and that it is that one or a rival timing of it.</summary>
    private (double Itself, double SameBeat) ProbabilityOfOldest(double now)
    {
        if (pending[0].Time - lastBeat < Physiology.ShortestInterval)
        {
            return (0, 0);
        }

        if (weights.Length < pending.Count)
        {
            weights = new double[2 * pending.Count];
        }

        // Backward pass: weights[i] sums all sequences that start with hypothesis i.
        for (int i = pending.Count - 1; i >= 0; i--)
        {
            double odds = Math.Exp(Math.Min(pending[i].Evidence, MostEvidence)) / NoisePeakRate;
            weights[i] = odds * (Rhythm.Survival(now - pending[i].Time) + Continuations(pending[i].Time, i + 1, now));
        }

        double itself = Rhythm.Density(pending[0].Time - lastBeat) * weights[0];
        double total = itself + Rhythm.Survival(now - lastBeat) + Continuations(lastBeat, 1, now);
        return (itself / total, (itself + Continuations(lastBeat, 1, pending[0].Time + SameBeat)) / total);
    }

    private double Continuations(double beat, int first, double until)
    {
        double sum = 0;
        for (int next = first; next < pending.Count && pending[next].Time <= until; next++)
        {
            sum += Rhythm.Density(pending[next].Time - beat) * weights[next];
        }

        return sum;
    }
}
