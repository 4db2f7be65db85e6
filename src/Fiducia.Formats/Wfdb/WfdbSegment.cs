using Fiducia.Formats.Text;
using Fiducia.Formats.Waveforms;

namespace Fiducia.Formats.Wfdb;

/// <summary>Reads the signal files of one ordinary header side by side.</summary>
internal sealed class WfdbSegment(WfdbHeader header, string folder, Action<string> warn)
{
    /// <summary>A block holds about this many samples of all signals together.</summary>
    private const int BlockSamples = 1 << 15;

    /// <summary>A multiple of every format's group.</summary>
    private const int WholeGroups = 6;

    private const int MostFrameSamples = 1 << 16, PaddingFrames = 1024;

    public long FramesRead { get; private set; }

    /// <summary>What its files hold, or the header's length if they run on only a little. Known once reading starts.</summary>
    public long Frames { get; private set; }

    /// <summary>Why a signal cannot be read, or null if it can.</summary>
    public string? ProblemOf(WfdbSignal signal) =>
        signal.Format == 0 || signal.File == WfdbHeader.Nothing ? "it has no samples"
        : WfdbFormat.Find(signal.Format) is null ? WfdbFormat.Refusal(signal.Format)
        : Sharing(signal).Any(other => other.Format != signal.Format) ? $"the signals of {signal.File} differ in format"
        : Sharing(signal).Sum(other => other.SamplesPerFrame) > MostFrameSamples ? $"a frame has over {MostFrameSamples} samples"
        : !File.Exists(PathOf(signal)) ? $"its file {PathOf(signal)} is missing"
        : null;

    /// <summary>
    /// Sends <see cref="Frames"/> frames of each wanted signal, at most any given number. A signal without a source, and
    /// whatever a short file lacks, is sent as missing.
    /// </summary>
    public void Read(IReadOnlyList<(int Id, int SamplesPerFrame, WfdbSignal? Source)> wanted, long? mostFrames, SampleSink sink)
    {
        var sources = wanted.Select(each => each.Source).OfType<WfdbSignal>().DistinctBy(signal => signal.File).ToList();
        int frameSamples = sources.SelectMany(Sharing).Sum(signal => signal.SamplesPerFrame);
        int blockFrames = WholeGroups * (1 + BlockSamples / WholeGroups / Math.Max(1, frameSamples));
        Dictionary<string, WfdbSignalFile> files = [];
        try
        {
            sources.ForEach(signal => files[signal.File] = new WfdbSignalFile(PathOf(signal), Sharing(signal), blockFrames));
            long held = files.Values.Select(file => file.Frames).DefaultIfEmpty().Max();
            Frames = Math.Min(held, mostFrames ?? (header.Frames == 0 || RunsOn(held) ? held : header.Frames));
            if (header.MiscountsSignals
                && sources.Find(signal => Math.Abs(files[signal.File].Frames - header.Frames) > 1) is { } unsure)
            {
                throw new FiduciaException($"The length of {PathOf(unsure)} does not fit the signals that its header lists, so their "
                    + "samples cannot be told apart. The header has lost or gained a signal line: copy it again.");
            }


            Tap[] taps = [.. wanted.Select(each => new Tap(each.Id, each.SamplesPerFrame, each.Source, LaneOf(each.Source)))];
            Pump(taps, files, blockFrames, sink);
            foreach (var signal in taps.Select(tap => tap.Source).OfType<WfdbSignal>())
            {
                WarnIfDamaged(signal, files[signal.File]);
            }
        }
        finally
        {
            files.Values.ToList().ForEach(file => file.Dispose());
        }
    }

    private void Pump(Tap[] taps, Dictionary<string, WfdbSignalFile> files, int blockFrames, SampleSink sink)
    {
        long longestSkew = taps.Max(tap => tap.Source?.Skew ?? 0);
        for (long start = 0; start < Frames + longestSkew; start += blockFrames)
        {
            files.Values.ToList().ForEach(file => file.ReadBlock());
            FramesRead = Math.Min(Frames, start + blockFrames);
            foreach (var tap in taps)
            {
                var samples = tap.Source is null ? [] : files[tap.Source.File].Samples(tap.Lane, Frames);
                sink(tap.Id, samples);
                long due = Math.Clamp(start + blockFrames - (tap.Source?.Skew ?? 0), 0, Frames) * tap.SamplesPerFrame;
                long lacking = due - tap.Sent - samples.Length;
                Gaps.Send([tap.Id], _ => lacking, sink);
                tap.Sent = due;
            }
        }
    }

    private void WarnIfDamaged(WfdbSignal signal, WfdbSignalFile file)
    {
        if (file.Frames < header.Frames)
        {
            warn(FormattableString.Invariant($"{PathOf(signal)} is cut short: it holds {file.Frames} of {header.Frames} frames."));
        }
        else if (header.Frames > 0 && RunsOn(file.Frames))
        {
            warn(FormattableString.Invariant(
                $"{PathOf(signal)} holds {file.Frames} frames, but its header says {header.Frames}. {Frames} are read."));
        }
        else if (Frames == header.Frames && file.FailsChecksum(LaneOf(signal)))
        {
            warn($"{PathOf(signal)}: {Spelling.Quote(signal.Name)} does not match the header's checksum. The file may be damaged.");
        }
    }

    // Files are padded to whole blocks, and a skewed signal's runs on by its skew.
    private bool RunsOn(long held) => held - header.Frames > PaddingFrames + header.Signals.Max(signal => signal.Skew);

    private List<WfdbSignal> Sharing(WfdbSignal signal) => [.. header.Signals.Where(other => other.File == signal.File)];

    private int LaneOf(WfdbSignal? signal) =>
        signal is null ? -1 : Sharing(signal).FindIndex(other => ReferenceEquals(other, signal));

    private string PathOf(WfdbSignal signal) => Path.Combine(folder, signal.File);

    private sealed record Tap(int Id, int SamplesPerFrame, WfdbSignal? Source, int Lane)
    {
        public long Sent { get; set; }
    }
}
