using System.Text;
using Fiducia.Formats.Text;
using Fiducia.Formats.Waveforms;

namespace Fiducia.Formats.Wfdb;

internal readonly record struct WfdbAnnotation(
    long Sample, int Code, int Subtype = 0, int Channel = 0, int Number = 0, string? Text = null)
{
    public const int Normal = 1, Ventricular = 5, Note = 22;

    public bool IsBeat => Code is (>= 1 and <= 13) or 25 or 30 or 34 or 35 or 38 or 41;
}

/// <summary>The MIT annotation format: 16-bit words of a 6-bit code and a 10-bit step in time.</summary>
internal static class WfdbAnnotations
{
    /// <summary>Codes that extend the time step, or add a field to the annotation before them.</summary>
    public const int Skip = 59, Number = 60, Subtype = 61, Channel = 62, Text = 63;

    public const int StepBits = 10, LongestStep = (1 << StepBits) - 1;

    /// <summary>Starts the text of a note at sample zero that gives the annotations' own clock.</summary>
    public const string ResolutionNote = "## time resolution: ";

    /// <summary>The clock is the file's own, or else the given rate, or else that of the header beside the file.</summary>
    public static BeatTimes ReadBeats(string path, double? rate)
    {
        using var stream = InputFile.Open(path);
        List<long> samples = [];
        foreach (var annotation in Read(stream, path))
        {
            if (annotation is { Sample: 0, Text: { } text } && text.StartsWith(ResolutionNote, StringComparison.Ordinal)
                && NumberText.TryParse(text.AsSpan(ResolutionNote.Length), out double resolution) && resolution > 0)
            {
                rate = resolution;
            }
            else if (annotation.IsBeat)
            {
                samples.Add(samples.Count < BeatTimes.MostBeats
                    ? annotation.Sample
                    : throw new FiduciaException($"{path} has over {BeatTimes.MostBeats} beats. Split the record."));
            }
        }

        string header = Path.ChangeExtension(path, ".hea");
        double clock = rate ?? (File.Exists(header)
            ? WfdbHeader.Read(header).FrameRate
            : throw new FiduciaException($"{path} does not state its sample rate. Put {header} beside it, or give --rate HZ."));
        return BeatTimes.Checked(path, [BeatTimes.SoleChannel], samples.ConvertAll(sample => (0, sample / clock)));
    }

    public static IEnumerable<WfdbAnnotation> Read(Stream stream, string name)
    {
        WfdbAnnotation pending = default;
        long sample = 0;
        int channel = 0, number = 0;
        for (int word = Word(); word != 0; word = Word())
        {
            int code = word >> StepBits, value = word & LongestStep;
            if (code < Skip && pending.Code > 0)
            {
                yield return pending;
            }

            // The channel and the number stay in force for the annotations that follow.
            sample += code == Skip ? Word() << 16 | Word() : code < Skip ? value : 0;
            (channel, number) = (code == Channel ? (byte)value : channel, code == Number ? (sbyte)value : number);
            pending = code switch
            {
                < Skip => new WfdbAnnotation(sample, code, 0, channel, number),
                Subtype => pending with { Subtype = (sbyte)value },
                Text => pending with { Text = ReadText(value) },
                _ => pending with { Channel = channel, Number = number },
            };
        }

        if (pending.Code > 0)
        {
            yield return pending;
        }

        int Word() => Byte() | Byte() << 8;

        int Byte() => stream.ReadByte() is >= 0 and var value
            ? value
            : throw new FiduciaException($"{name} is cut short, or is not a WFDB annotation file: it has no end mark.");

        string ReadText(int length) =>
            Encoding.UTF8.GetString([.. Enumerable.Range(0, length + length % 2).Select(_ => (byte)Byte())], 0, length)
                .Split('\0')[0];
    }
}
