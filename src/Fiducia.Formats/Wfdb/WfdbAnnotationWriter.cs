using System.Text;
using static Fiducia.Formats.Wfdb.WfdbAnnotations;

namespace Fiducia.Formats.Wfdb;

/// <summary>Writes beats in the MIT annotation format. The file states its clock, so it can be read without a header.</summary>
internal sealed class WfdbAnnotationWriter : IDisposable
{
    private readonly BinaryWriter writer;
    private readonly double rate;
    private long sample;

    public WfdbAnnotationWriter(Stream stream, double rate)
    {
        (writer, this.rate) = (new BinaryWriter(stream), rate);
        byte[] note = Encoding.ASCII.GetBytes(FormattableString.Invariant($"{ResolutionNote}{rate:G12}"));
        Word(WfdbAnnotation.Note, 0);
        Word(WfdbAnnotations.Text, note.Length);
        writer.Write([.. note, .. new byte[note.Length % 2]]);

        // As WFDB ends its own definitions: one sample back, then a null annotation one sample on.
        LongStep(-1);
        Word(0, 1);
    }

    /// <summary>Times are seconds from the first sample, in ascending order.</summary>
    public void Write(double time, int code = WfdbAnnotation.Normal)
    {
        long step = (long)Math.Round(time * rate) - sample;
        sample += step;
        while (step > LongestStep)
        {
            int part = (int)Math.Min(step, int.MaxValue);
            LongStep(part);
            step -= part;
        }

        Word(code, (int)step);
    }

    public void Dispose()
    {
        Word(0, 0);
        writer.Dispose();
    }

    private void LongStep(int step)
    {
        Word(Skip, 0);
        writer.Write((ushort)(step >> 16));
        writer.Write((ushort)step);
    }

    private void Word(int code, int value) => writer.Write((ushort)(code << StepBits | value));
}
