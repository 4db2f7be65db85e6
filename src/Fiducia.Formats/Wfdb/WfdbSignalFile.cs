using Fiducia.Formats.Text;

namespace Fiducia.Formats.Wfdb;

/// <summary>Streams the interleaved frames of one signal file.</summary>
internal sealed class WfdbSignalFile : IDisposable
{
    private readonly FileStream stream;
    private readonly WfdbFormat format;
    private readonly Lane[] lanes;
    private readonly int frameSamples;
    private readonly byte[] bytes;
    private readonly int[] stored;
    private readonly double[] physical;
    private long framesRead;
    private int blockFrames;

    /// <summary>The signals are all those that share the file. A block's frames must fill whole groups of the format.</summary>
    public WfdbSignalFile(string path, IReadOnlyList<WfdbSignal> signals, int mostBlockFrames)
    {
        format = WfdbFormat.Find(signals[0].Format)!;
        lanes = new Lane[signals.Count];
        for (int i = 0; i < lanes.Length; i++)
        {
            lanes[i] = new Lane(signals[i], frameSamples);
            frameSamples += signals[i].SamplesPerFrame;
        }

        stored = new int[mostBlockFrames * frameSamples];
        bytes = new byte[stored.Length / format.GroupSamples * format.GroupBytes];
        physical = new double[mostBlockFrames * signals.Max(signal => signal.SamplesPerFrame)];
        stream = InputFile.Open(path);
        stream.Position = Math.Min(signals[0].ByteOffset, stream.Length);
        Frames = format.SamplesIn(stream.Length - stream.Position) / frameSamples;
    }

    /// <summary>The whole frames in the file.</summary>
    public long Frames { get; }

    /// <summary>Reads the next block, which is empty past the end of the file.</summary>
    public void ReadBlock()
    {
        framesRead += blockFrames;
        blockFrames = (int)Math.Min(stored.Length / frameSamples, Frames - framesRead);
        int length = (blockFrames * frameSamples + format.GroupSamples - 1) / format.GroupSamples * format.GroupBytes;
        int got = stream.ReadAtLeast(bytes.AsSpan(0, length), length, throwOnEndOfStream: false);
        bytes.AsSpan(got, length - got).Clear();
        format.Decode(bytes.AsSpan(0, length), stored);
    }

    /// <summary>One signal's part of the block, after its skew and before the record's length. Call it once a block.</summary>
    public ReadOnlySpan<double> Samples(int index, long recordFrames)
    {
        var lane = lanes[index];
        var signal = lane.Signal;
        long invalid = format.Invalid, last = Math.Min(blockFrames, recordFrames + signal.Skew - framesRead);
        int count = 0;
        for (int frame = 0; frame < last; frame++)
        {
            foreach (int sample in stored.AsSpan(frame * frameSamples + lane.Start, signal.SamplesPerFrame))
            {
                long value = format.Code == WfdbFormat.Differences ? lane.Value += sample : sample;
                lane.Sum += value;
                if (framesRead + frame >= signal.Skew)
                {
                    physical[count++] = value == invalid ? double.NaN : (value - signal.Baseline) / signal.Gain;
                }
            }
        }

        return physical.AsSpan(0, count);
    }

    /// <summary>For a signal that has been read to the end. Writers differ on what a skewed signal's checksum covers.</summary>
    public bool FailsChecksum(int index) =>
        lanes[index] is { Signal: { Checksum: not 0, Skew: 0 } signal } lane && (short)lane.Sum != (short)signal.Checksum;

    public void Dispose() => stream.Dispose();

    private sealed record Lane(WfdbSignal Signal, int Start)
    {
        public long Value { get; set; } = Signal.InitialValue;

        public long Sum { get; set; }
    }
}
