namespace Fiducia.Formats.Waveforms;

/// <summary>One signal of a recording. <paramref name="Problem"/> says why it cannot be read, if it cannot.</summary>
internal sealed record SignalInfo(string Name, string? Unit, double Rate, string? Problem = null);

/// <summary>Receives the next samples of a signal in its physical unit, with NaN for those that are missing.</summary>
internal delegate void SampleSink(int signal, ReadOnlySpan<double> samples);

/// <summary>Streams evenly sampled signals that start together.</summary>
internal interface IWaveformReader : IDisposable
{
    IReadOnlyList<SignalInfo> Signals { get; }

    /// <summary>The time of the first samples, in seconds.</summary>
    double StartTime { get; }

    /// <summary>The share read so far, from 0 to 1.</summary>
    double Progress { get; }

    /// <summary>Reads to the end, once, a block at a time and keeping the wanted signals abreast of each other.</summary>
    void Read(IReadOnlyList<int> wanted, SampleSink sink);
}
