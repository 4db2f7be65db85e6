using System.Text;
using Fiducia.Formats.Text;
using Fiducia.Formats.Waveforms;

namespace Fiducia.Formats.Edf;

/// <summary>Streams an EDF, EDF+ or BDF file. Time starts at the first sample; an interruption of EDF+D is a gap.</summary>
internal sealed class EdfReader : IWaveformReader
{
    private const int BlockSamples = 4096;

    /// <summary>Ends the onset at the start of an annotation.</summary>
    private const byte EndOfOnset = 20, StartOfDuration = 21;

    private readonly Stream stream;
    private readonly string name;
    private readonly Action<string> warn;
    private readonly EdfHeader header;
    private readonly EdfSignal[] signals;
    private readonly double[] block = new double[BlockSamples];
    private long records;

    /// <summary>Reads a stream, which the reader then owns. The name is for messages.</summary>
    public EdfReader(Stream stream, string name, Action<string> warn)
    {
        (this.stream, this.name, this.warn) = (stream, name, warn);
        try
        {
            header = EdfHeader.Read(stream, name);
        }
        catch
        {
            stream.Dispose();
            throw;
        }

        signals = [.. header.Signals.Where(signal => !signal.IsAnnotations)];
        Signals = Array.ConvertAll(signals, Describe);
    }

    public IReadOnlyList<SignalInfo> Signals { get; }

    public double StartTime => 0;

    public double Progress => header.Records > 0 ? (double)records / header.Records : 0;

    public void Read(IReadOnlyList<int> wanted, SampleSink sink)
    {
        byte[] record = new byte[header.RecordBytes];
        long[] sent = new long[signals.Length];
        double? firstOnset = null;
        double end = 0;
        for (; ReadRecord(record); records++)
        {
            if (header.Discontinuous)
            {
                double onset = Onset(record), start = onset - (firstOnset ??= onset);
                CheckGap(start - end);
                long[] due = [.. Signals.Select((signal, i) => Math.Max(sent[i], (long)Math.Round(start * signal.Rate)))];
                Gaps.Send(wanted, i => due[i] - sent[i], sink);
                (sent, end) = ([.. due.Select((count, i) => count + signals[i].Samples)], start + header.RecordSeconds);
            }

            foreach (int index in wanted)
            {
                Send(index, record, sink);
            }
        }

        if (header.Records > 0 && records > header.Records)
        {
            warn(FormattableString.Invariant($"{name} announces {header.Records} data records, but has {records}. All are read."));
        }
    }

    public void Dispose() => stream.Dispose();

    private SignalInfo Describe(EdfSignal signal) => new(
        signal.Label,
        signal.Unit == "" ? null : signal.Unit,
        header.RecordSeconds > 0 ? signal.Samples / header.RecordSeconds : 0,
        signal.Samples == 0 || header.RecordSeconds == 0 ? "it has no samples in time"
        : signal.Scale == 0 || !double.IsFinite(signal.Scale + signal.Offset) ? "its physical or digital range is not valid"
        : null);

    private bool ReadRecord(byte[] record)
    {
        int got = stream.ReadAtLeast(record, record.Length, throwOnEndOfStream: false);
        if (got < record.Length && (records < header.Records || got > 0 && records != header.Records))
        {
            warn(FormattableString.Invariant($"{name} is cut short: it ends after {records} whole data records."));
        }

        return got > 0 && got == record.Length;
    }

    /// <summary>The first annotation of the first annotation signal gives the record's start, as in "+567.25".</summary>
    private double Onset(byte[] record)
    {
        var timekeeper = header.Signals.FirstOrDefault(signal => signal.IsAnnotations);
        var text = timekeeper is null ? [] : record.AsSpan(timekeeper.Start, timekeeper.Samples * header.SampleBytes);
        int length = Math.Max(0, text.IndexOfAny(EndOfOnset, StartOfDuration));
        return NumberText.TryParse(Encoding.Latin1.GetString(text[..length]), out double onset)
            ? onset
            : throw Error("it has no start time, which each record of a discontinuous file needs. The file is damaged.");
    }

    private void CheckGap(double seconds)
    {
        // Writers round the onsets, so a small overlap is no fault.
        if (seconds < -0.05 * header.RecordSeconds || seconds > Gaps.LongestSeconds)
        {
            throw Error(seconds < 0 ? "it starts before the record before it ends. The file is damaged." : Gaps.TooLong(seconds));
        }
    }

    private void Send(int index, byte[] record, SampleSink sink)
    {
        var signal = signals[index];
        for (int first = 0; first < signal.Samples; first += BlockSamples)
        {
            int count = Math.Min(BlockSamples, signal.Samples - first);
            for (int i = 0, at = signal.Start + first * header.SampleBytes; i < count; i++, at += header.SampleBytes)
            {
                int sample = header.SampleBytes == 2
                    ? record[at] | (sbyte)record[at + 1] << 8
                    : record[at] | record[at + 1] << 8 | (sbyte)record[at + 2] << 16;
                block[i] = signal.Offset + signal.Scale * sample;
            }

            sink(index, block.AsSpan(0, count));
        }
    }

    private FiduciaException Error(string message) =>
        new(FormattableString.Invariant($"{name}, data record {records + 1}: {message}"));
}
