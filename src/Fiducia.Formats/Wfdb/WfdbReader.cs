using Fiducia.Formats.Text;
using Fiducia.Formats.Waveforms;

namespace Fiducia.Formats.Wfdb;

/// <summary>Streams a WFDB record, in one segment or many. Each signal keeps its own rate.</summary>
internal sealed class WfdbReader : IWaveformReader
{
    private readonly string path, folder;
    private readonly Action<string> warn;
    private readonly WfdbHeader header;
    private readonly double totalFrames;
    private WfdbSegment? current;
    private long framesBefore;

    public WfdbReader(string headerPath, Action<string> warn)
    {
        (path, folder, this.warn) = (headerPath, Path.GetDirectoryName(headerPath) ?? "", warn);
        header = WfdbHeader.Read(path, warn);
        totalFrames = header.Segments.Sum(segment => (double)segment.Frames);
        if (header.Segments.Count == 0)
        {
            (Layout, current) = (header.Signals, new WfdbSegment(header, folder, warn));
        }
        else
        {
            // The first segment lists the signals, whether it is a layout without samples or an ordinary one.
            string first = header.Segments.Select(segment => segment.Name).FirstOrDefault(name => name != WfdbHeader.Nothing)
                ?? throw new FiduciaException($"{path} has only empty segments.");
            Layout = WfdbHeader.Read(HeaderPath(first), warn).Signals;
        }

        Signals = [.. Layout.Select(signal =>
            new SignalInfo(signal.Name, signal.Unit, FrameRate * signal.SamplesPerFrame, current?.ProblemOf(signal)))];
    }

    public IReadOnlyList<WfdbSignal> Layout { get; }

    public IReadOnlyList<SignalInfo> Signals { get; }

    /// <summary>The clock of the record's annotations.</summary>
    public double FrameRate => header.FrameRate;

    public double StartTime => 0;

    public double Progress => (framesBefore + (current?.FramesRead ?? 0)) / Math.Max(1, Math.Max(totalFrames, current?.Frames ?? 0));

    public void Read(IReadOnlyList<int> wanted, SampleSink sink)
    {
        if (header.Segments.Count == 0)
        {
            current!.Read([.. wanted.Select(id => (id, Layout[id].SamplesPerFrame, Signals[id].Problem is null ? Layout[id] : null))],
                null, sink);
            return;
        }

        // A gap is sent only when samples follow it, so a record that was copied in part ends where its files do.
        long gap = 0;
        List<string> absent = [];
        foreach (var (name, frames) in header.Segments.Where(segment => segment.Frames > 0))
        {
            long read = 0;
            if (name != WfdbHeader.Nothing && !File.Exists(HeaderPath(name)))
            {
                absent.Add(name);
            }
            else if (name != WfdbHeader.Nothing)
            {
                SendGap(wanted, gap, sink);
                (gap, read) = (0, ReadSegment(name, frames, wanted, sink));
            }

            (gap, framesBefore, current) = (Math.Min(gap + frames - read, long.MaxValue / 2), framesBefore + frames, null);
        }

        if (absent.Count > 0)
        {
            warn($"{path}: these segments are missing, and have no signal: {Spelling.List(absent)}.");
        }
    }

    public void Dispose()
    {
        // Signal files are open only within Read.
    }

    private long ReadSegment(string name, long frames, IReadOnlyList<int> wanted, SampleSink sink)
    {
        var part = WfdbHeader.Read(HeaderPath(name), warn);
        var segment = current = new WfdbSegment(part, folder, warn);
        segment.Read([.. wanted.Select(id => (id, Layout[id].SamplesPerFrame, SourceOf(id)))], frames, sink);
        return segment.Frames;

        WfdbSignal? SourceOf(int id)
        {
            // With a variable layout a segment holds any of the signals, in any order.
            var like = Layout[id];
            var source = header.Segments[0].Frames > 0
                ? part.Signals.ElementAtOrDefault(id)
                : part.Signals.Where(signal => signal.Name == like.Name)
                    .ElementAtOrDefault(Layout.Take(id).Count(s => s.Name == like.Name));
            string? problem = source is null ? null
                : source.SamplesPerFrame != like.SamplesPerFrame ? "its rate differs from the record's"
                : segment.ProblemOf(source);
            if (problem is not null)
            {
                warn($"{HeaderPath(name)}: signal {Spelling.Quote(like.Name)} is left out of this segment, since {problem}.");
            }

            return problem is null ? source : null;
        }
    }

    private void SendGap(IReadOnlyList<int> wanted, long frames, SampleSink sink)
    {
        if (frames / FrameRate > Gaps.LongestSeconds)
        {
            throw new FiduciaException($"{path}: {Gaps.TooLong(frames / FrameRate)}");
        }

        Gaps.Send(wanted, id => frames * Layout[id].SamplesPerFrame, sink);
    }

    private string HeaderPath(string segment) => Path.Combine(folder, $"{segment}.hea");
}
