using System.Globalization;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Plus;

/// <summary>
/// The transforms of a PLUS sequence file, which are fields of its MetaImage or NRRD header, such as
/// <c>Seq_Frame0007_StylusToTrackerTransform</c>. The images after the header are never read.
/// </summary>
internal sealed class PlusSequenceReader(LineReader lines, Action<string>? warn)
{
    public const string FramePrefix = "Seq_Frame", TransformSuffix = "Transform";

    private const int MaxFieldsInFrame = 10_000;

    private readonly OrderedDictionary<string, (string Text, long Line)> fields = [];
    private string? frameNumber;
    private int frames;
    private double statedFrames;
    private bool isNrrd, hasTransforms;

    public static IEnumerable<PoseReading> Read(Stream stream, string name, Action<string>? warn)
    {
        using var lines = new LineReader(stream, name, binaryFollows: true);
        foreach (PoseReading reading in UnseenTools.Mark(new PlusSequenceReader(lines, warn).Readings(), name, warn))
        {
            yield return reading;
        }
    }

    private IEnumerable<PoseReading> Readings()
    {
        bool closed = false, lineIsCut = false;
        while (!closed && lines.TryRead(out ReadOnlySpan<char> line))
        {
            (string key, string value) = Split(line);
            lineIsCut = lines.IsUnterminated;
            isNrrd |= key.StartsWith("NRRD000", StringComparison.Ordinal);
            closed = isNrrd ? key == "" : key == "ElementDataFile";
            if (key is "DimSize" or "sizes")
            {
                statedFrames = PoseNumbers.ParseList(value) is [.., var count] ? count : 0;
            }

            if (key.StartsWith(FramePrefix, StringComparison.Ordinal)
                && key[FramePrefix.Length..].Split('_', 2) is [var number, var field])
            {
                foreach (PoseReading reading in number == frameNumber ? [] : EndFrame())
                {
                    yield return reading;
                }

                (frameNumber, fields[field]) = (number, (value, lines.LineNumber));
                if (fields.Count > MaxFieldsInFrame)
                {
                    throw lines.Error($"a frame has over {MaxFieldsInFrame} fields.");
                }
            }
        }

        // Only an NRRD header may simply stop. In a cut file, the last frame may have lost a status or half a number.
        bool whole = closed || isNrrd && !lineIsCut && frames + 1 >= statedFrames;
        foreach (PoseReading reading in whole ? EndFrame() : [])
        {
            yield return reading;
        }

        if (whole && !hasTransforms)
        {
            throw new FiduciaException(
                $"{lines.Name} has no poses: it is an image, or a sequence that was recorded without transforms.");
        }

        if (whole && frames > statedFrames && statedFrames > 0)
        {
            warn?.Invoke(FormattableString.Invariant($"{lines.Name} announces {statedFrames} frames, but has {frames}. All are read."));
        }

        if (!whole || frames < statedFrames)
        {
            warn?.Invoke(
                string.Create(CultureInfo.InvariantCulture, $"{lines.Name} is cut short: only {frames} whole frames are in it."));
        }
    }

    // MetaImage has "key = value"; NRRD has "key: value" and "key:=value".
    private static (string Key, string Value) Split(ReadOnlySpan<char> line) => line.IndexOfAny('=', ':') is >= 0 and var at
        ? (line[..at].Trim().ToString(), line[at..].TrimStart(":=").Trim().ToString())
        : (line.Trim().ToString(), "");

    private List<PoseReading> EndFrame()
    {
        if (fields.Count == 0)
        {
            return [];
        }

        string? stamp = Array.Find(["Timestamp", "UnfilteredTimestamp"], fields.ContainsKey);
        double? time = stamp is null ? null : Numbers(stamp, 1)[0];
        List<PoseReading> readings = [.. fields.Keys.Where(key => key.EndsWith(TransformSuffix, StringComparison.Ordinal))
            .Select(key => new PoseReading(key[..^TransformSuffix.Length], frames, PoseOf(key), Freedom.Full) { Time = time })];
        hasTransforms |= readings.Count > 0;
        fields.Clear();
        frames++;
        return readings;
    }

    // Old files have one status for the frame, or none. A matrix that scales, as an image's does, is no pose.
    private Pose? PoseOf(string key) =>
        (fields.GetValueOrDefault(key + "Status").Text ?? fields.GetValueOrDefault("Status").Text ?? "OK")
            .Equals("OK", StringComparison.OrdinalIgnoreCase)
            ? PoseNumbers.FromHomogeneous(Numbers(key, 16), lines.Name)
            : null;

    private double[] Numbers(string key, int count) =>
        PoseNumbers.ParseList(fields[key].Text) is { } values && values.Length == count
        ? values
        : throw new FiduciaException(
            $"{lines.Name}, line {fields[key].Line}: {Spelling.Quote(key)} should be {(count == 1 ? "a number" : $"{count} numbers")}.");
}
