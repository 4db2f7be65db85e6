using System.Runtime.InteropServices;

namespace Fiducia.HeartRate.Detection;

/// <summary>
/// The usual height of a channel's beats. It holds through a pause, so that noise is not promoted to beats, and starts afresh
/// when smaller waves keep standing out, as after a change of gain or a moved electrode.
/// </summary>
internal sealed class BeatLevel
{
    private const int Remembered = 15;
    private const int WavesToRestart = 3;

    /// <summary>One transient can make three or four waves.</summary>
    public const int BeatsToEstablish = 5;

    /// <summary>The usual height follows about a minute of beats.</summary>
    private const double UsualGain = 0.02;

    /// <summary>Waves n times smaller than the beats must persist for n seconds, within these bounds.</summary>
    private const double ShortestWait = 3, LongestWait = 30;

    /// <summary>Waves further apart than this, in seconds, are not a rhythm.</summary>
    private const double LongestInterval = 3;

    /// <summary>Seconds after which a height that no further beats have borne out is put down to a transient.</summary>
    private const double Probation = 5;

    private readonly List<double> heights = [], smallerWaves = [];
    private double lastBeat, lastWave, established;

    /// <summary>Zero until a beat has been seen.</summary>
    public double Height { get; private set; }

    /// <summary>The height over a longer time, which a spell of artefacts hardly moves. Zero until it is established.</summary>
    public double Usual { get; private set; }

    public void AdvanceTo(double time)
    {
        if (heights.Count < BeatsToEstablish && time - lastBeat > Probation)
        {
            heights.Clear();
            Height = established;
        }
    }

    public void AddBeat(double time, double height)
    {
        Height = Remember(heights, height);
        if (heights.Count >= BeatsToEstablish)
        {
            established = Height;
            Usual = Usual > 0 ? Usual * Math.Pow(Height / Usual, UsualGain) : Height;
        }

        lastBeat = time;
        smallerWaves.Clear();
    }

    /// <summary>Notes a wave that stands out from its surroundings but was too small to count as a beat.</summary>
    public void AddSmallerWave(double time, double height)
    {
        if (time - lastWave > LongestInterval)
        {
            smallerWaves.Clear();
        }

        lastWave = time;
        double typical = Remember(smallerWaves, height);
        double longestWait = heights.Count < WavesToRestart ? ShortestWait : LongestWait;
        if (smallerWaves.Count >= WavesToRestart && time - lastBeat >= Math.Clamp(Height / typical, ShortestWait, longestWait))
        {
            heights.Clear();
            AddBeat(time, typical);
        }
    }

    private static double Remember(List<double> recent, double height)
    {
        if (recent.Count == Remembered)
        {
            recent.RemoveAt(0);
        }

        recent.Add(height);
        return SmallSample.Quantile(CollectionsMarshal.AsSpan(recent), 0.5);
    }
}
