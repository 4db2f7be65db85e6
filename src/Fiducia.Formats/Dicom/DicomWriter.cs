using System.Globalization;
using System.Text;
using Fiducia.Fluoroscopy;

namespace Fiducia.Formats.Dicom;

/// <summary>Writes a simulated plane as an uncompressed 8-bit X-Ray Angiographic image, with no patient in it.</summary>
internal static class DicomWriter
{
    private const string XrayAngiographicImage = "1.2.840.10008.5.1.4.1.1.12.1", Day = "20000101";

    // What the standard wants present even when it is unknown (type 2): of the patient, the study, the device and the exposure.
    private static readonly (uint Code, string Representation)[] Unknowns =
    [
        (0x0008_0050, "SH"), (0x0008_0090, "PN"), (0x0010_0030, "DA"), (0x0010_0040, "CS"), (0x0018_0060, "DS"),
        (0x0018_1152, "IS"), (0x0020_0020, "CS"), (0x0020_0060, "CS"),
    ];

    /// <param name="stream">Where to write.</param>
    /// <param name="arm">The geometry.</param>
    /// <param name="timing">When the first frame is taken and how far apart all are, in seconds, and how many there are.</param>
    /// <param name="frames">The frames, whose values must be below 256.</param>
    /// <param name="study">Makes the identifiers, which are the same for the same number.</param>
    /// <param name="plane">0 for plane A and 1 for plane B.</param>
    public static void Write(Stream stream, CArm arm, (double Start, double Interval, int Count) timing,
        IEnumerable<XrayImage> frames, ulong study, int plane)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        string Uid(int part) => $"2.25.{((UInt128)study << 8) + (uint)part + 1}";
        WriteMeta(writer, Uid(2 + plane));
        long written = 0;
        foreach (XrayImage frame in frames)
        {
            if (written == 0)
            {
                WriteAll(writer,
                [
                    Text(0x0008_0008, "CS", $@"ORIGINAL\PRIMARY\BIPLANE {(char)('A' + plane)}"),
                    Text(0x0008_0016, "UI", XrayAngiographicImage), Text(0x0008_0018, "UI", Uid(2 + plane)),
                    Text(0x0008_0060, "CS", "XA"),
                    Text(0x0020_000D, "UI", Uid(0)), Text(0x0020_000E, "UI", Uid(1)),
                    .. Identity(plane, otherPlane: Uid(3 - plane)),
                    .. Acquisition(arm, timing.Start, timing.Interval), .. Layout(frame, timing.Count),
                ]);
                WriteHeader(writer, DicomTag.PixelData.Code, "OB",
                    checked((uint)(((long)timing.Count * frame.Samples.Length + 1) / 2 * 2)));
            }

            writer.Write(Array.ConvertAll(frame.Samples.ToArray(), sample => (byte)sample));
            written += frame.Samples.Length;
        }

        writer.Write(new byte[written % 2]);
    }

    private static void WriteMeta(BinaryWriter writer, string instance)
    {
        Element[] meta =
        [
            new(0x0002_0001, "OB", [0, 1]), Text(0x0002_0002, "UI", XrayAngiographicImage), Text(0x0002_0003, "UI", instance),
            Text(DicomTag.TransferSyntax, TransferSyntax.ExplicitLittleEndian), Text(0x0002_0012, "UI", "2.25.1"),
        ];
        int length = meta.Sum(element => element.Value.Length + (element.Representation == "OB" ? 12 : 8));
        writer.Write([.. new byte[128], .. "DICM"u8]);
        WriteAll(writer, [new(0x0002_0000, "UL", BitConverter.GetBytes(length)), .. meta]);
    }

    private static Element[] Identity(int plane, string otherPlane) =>
    [
        .. Unknowns.Select(unknown => Text(unknown.Code, unknown.Representation, "")),
        Text(0x0008_0020, "DA", Day), Text(0x0008_0030, "TM", "000000"), Text(0x0008_0070, "LO", "Fiducia"),
        Text(0x0010_0010, "PN", "Phantom^Simulated"), Text(0x0010_0020, "LO", "SIMULATED"), Text(0x0018_1155, "CS", "SC"),
        Text(0x0020_0010, "SH", "1"), Text(0x0020_0011, "IS", "1"), Text(0x0020_0013, "IS", plane == 0 ? "1" : "2"),
        Text(0x0028_1040, "CS", "LIN"),
        Sequence(0x0008_1140, Text(0x0008_1150, "UI", XrayAngiographicImage), Text(0x0008_1155, "UI", otherPlane)),
    ];

    /// <summary>A sequence of one item.</summary>
    private static Element Sequence(uint code, params Element[] item)
    {
        using var content = new MemoryStream();
        using var writer = new BinaryWriter(content);
        WriteAll(writer, item);
        return new(code, "SQ", [0xFE, 0xFF, 0x00, 0xE0, .. BitConverter.GetBytes((int)content.Length), .. content.ToArray()]);
    }

    private static Element[] Acquisition(CArm arm, double start, double interval) =>
    [
        Text(DicomTag.AcquisitionDate, Day),
        Text(DicomTag.AcquisitionTime, TimeSpan.FromMicroseconds((long)Math.Round(1e6 * start))
            .ToString(@"hhmmss\.ffffff", CultureInfo.InvariantCulture)),
        Number(DicomTag.FrameTime, 1000 * interval),
        new(DicomTag.FrameIncrementPointer.Code, "AT", BitConverter.GetBytes(uint.RotateLeft(DicomTag.FrameTime.Code, 16))),
        Number(DicomTag.SourceToDetector, arm.SourceToDetector), Number(DicomTag.SourceToPatient, arm.SourceToIsocentre),
        Number(DicomTag.ImagerPixelSpacing, arm.RowSpacing, arm.ColumnSpacing), Text(DicomTag.PositionerMotion, "STATIC"),
        Number(DicomTag.PrimaryAngle, double.RadiansToDegrees(arm.PrimaryAngle)),
        Number(DicomTag.SecondaryAngle, double.RadiansToDegrees(arm.SecondaryAngle)),
    ];

    private static Element[] Layout(XrayImage frame, int count) =>
    [
        Word(DicomTag.SamplesPerPixel, 1), Text(DicomTag.Photometric, "MONOCHROME2"), Number(DicomTag.NumberOfFrames, count),
        Word(DicomTag.Rows, frame.Rows), Word(DicomTag.Columns, frame.Columns),
        Word(DicomTag.BitsAllocated, 8), Word(DicomTag.BitsStored, 8), Word(DicomTag.HighBit, 7),
        Word(DicomTag.PixelRepresentation, 0),
    ];

    private static Element Word(DicomTag tag, int value) => new(tag.Code, "US", BitConverter.GetBytes((ushort)value));

    private static Element Number(DicomTag tag, params double[] values) =>
        Text(tag, string.Join('\\', values.Select(value => value.ToString("0.######", CultureInfo.InvariantCulture))));

    private static Element Text(DicomTag tag, string text) => Text(tag.Code, tag.Representation, text);

    private static Element Text(uint code, string representation, string text) =>
        new(code, representation,
            Encoding.ASCII.GetBytes(text.Length % 2 == 0 ? text : text + (representation == "UI" ? '\0' : ' ')));

    private static void WriteAll(BinaryWriter writer, IEnumerable<Element> elements)
    {
        foreach (Element element in elements.OrderBy(element => element.Code))
        {
            WriteHeader(writer, element.Code, element.Representation, (uint)element.Value.Length);
            writer.Write(element.Value);
        }
    }

    private static void WriteHeader(BinaryWriter writer, uint code, string representation, uint length)
    {
        writer.Write(uint.RotateLeft(code, 16));
        writer.Write(Encoding.ASCII.GetBytes(representation));
        writer.Write(representation is "OB" or "SQ" ? [0, 0, .. BitConverter.GetBytes(length)] : BitConverter.GetBytes((ushort)length));
    }

    private sealed record Element(uint Code, string Representation, byte[] Value);
}
