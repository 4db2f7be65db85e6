using System.Globalization;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Plus;

/// <summary>Writes transforms without images as a PLUS sequence: NRRD if the file is named .nrrd, otherwise MetaImage.</summary>
internal sealed class PlusSequenceWriter : IDisposable
{
    // The frame count comes before the frames, so room is left for it, as PLUS itself does.
    private const int CountWidth = 12;

    private readonly StreamWriter text;
    private readonly bool isNrrd;
    private readonly long countPosition;
    private readonly Dictionary<string, string> toolOfName = new(StringComparer.OrdinalIgnoreCase);
    private int? sourceFrame;
    private int frames;

    public PlusSequenceWriter(string path)
    {
        isNrrd = path.EndsWith(".nrrd", StringComparison.OrdinalIgnoreCase);
        text = new StreamWriter(path) { NewLine = "\n" };
        text.Write(isNrrd
            ? "NRRD0004\ntype: uint8\nencoding: raw\ndimension: 3\nkinds: domain domain list\nspace dimension: 2\nsizes: 0 0 "
            : "ObjectType = Image\nNDims = 3\nBinaryData = True\nBinaryDataByteOrderMSB = False\nCompressedData = False\n" +
                "Kinds = domain domain list\nElementSpacing = 1 1 1\nElementType = MET_OTHER\nUltrasoundImageOrientation = XX\nDimSize = 0 0 ");
        text.Flush();
        countPosition = text.BaseStream.Position;
        text.WriteLine(new string(' ', CountWidth));
    }

    /// <summary>Readings of one frame must come together. One without a time is stamped with its frame's number.</summary>
    public void Write(in PoseReading reading)
    {
        if (reading.Frame != sourceFrame)
        {
            (sourceFrame, frames) = (reading.Frame, frames + 1);
            Field("Timestamp", PoseNumbers.FormatList([reading.Time ?? reading.Frame]));
            Field("ImageStatus", "INVALID");
        }

        string name = reading.Frames.PlusName;
        if (!toolOfName.TryAdd(name, reading.Tool) && !toolOfName[name].Equals(reading.Tool, StringComparison.OrdinalIgnoreCase))
        {
            throw new FiduciaException($"{Spelling.Quote(toolOfName[name])} and {Spelling.Quote(reading.Tool)} would both be {name} "
                + "to PLUS, which keeps only the letters A to Z and digits. Rename one, or export them one at a time with --select.");
        }

        string key = name + PlusSequenceReader.TransformSuffix;
        Field(key, PoseNumbers.FormatList(PoseNumbers.ToHomogeneous(reading.Pose ?? Pose.Identity)));
        Field(key + "Status", reading.Pose is null ? "INVALID" : "OK");
    }

    public void Dispose()
    {
        text.WriteLine(isNrrd ? "" : "ElementDataFile = LOCAL");
        text.Flush();
        text.BaseStream.Position = countPosition;
        text.Write(frames.ToString(CultureInfo.InvariantCulture));
        text.Dispose();
    }

    private void Field(string key, string value) => text.WriteLine(
        string.Create(CultureInfo.InvariantCulture,
            $"{PlusSequenceReader.FramePrefix}{frames - 1:0000}_{key}{(isNrrd ? ":=" : " = ")}{value}"));
}
