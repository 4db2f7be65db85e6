using System.Text;
using Fiducia.Formats.Dicom;

namespace Fiducia.Tests.Fluoroscopy;

/// <summary>Builds DICOM files byte by byte, apart from the product's writer, in the shapes that scanners use.</summary>
internal sealed class DicomBuilder
{
    private const uint Undefined = uint.MaxValue;

    private readonly SortedDictionary<uint, byte[]> elements = [];
    private readonly string syntax;

    /// <param name="syntax">What follows 1.2.840.10008.1.2 in the transfer syntax.</param>
    public DicomBuilder(string syntax = ".1") => this.syntax = syntax;

    private byte[] Content => [.. elements.Values.SelectMany(bytes => bytes)];

    public DicomBuilder Image(
        int columns, int rows, int frames, int allocated = 8, int stored = 8, string photometric = "MONOCHROME2") =>
        Word(0x0028_0002, 1).Text(0x0028_0004, "CS", photometric).Text(0x0028_0008, "IS", $"{frames}")
            .Word(0x0028_0010, rows).Word(0x0028_0011, columns).Word(0x0028_0100, allocated).Word(0x0028_0101, stored)
            .Word(0x0028_0102, stored - 1);

    public DicomBuilder Word(uint tag, int value) => Bytes(tag, "US", Ordered(BitConverter.GetBytes((ushort)value)));

    public DicomBuilder Text(DicomTag tag, string text) => Text(tag.Code, tag.Representation, text);

    public DicomBuilder Text(uint tag, string kind, string text) =>
        Bytes(tag, kind, Encoding.ASCII.GetBytes(text.PadRight((text.Length + 1) / 2 * 2)));

    public DicomBuilder Bytes(uint tag, string kind, byte[] value, bool undefined = false)
    {
        byte[] length = Ordered(BitConverter.GetBytes(undefined ? Undefined : (uint)value.Length)),
            name = Encoding.ASCII.GetBytes(kind);
        byte[] header = syntax == "" ? length
            : kind is "OB" or "OW" or "SQ" or "UN" ? [.. name, 0, 0, .. length]
            : [.. name, .. Ordered(BitConverter.GetBytes((ushort)value.Length))];
        elements[tag] = [.. Tag(tag), .. header, .. value];
        return this;
    }

    public DicomBuilder Sequence(uint tag, bool undefined, params DicomBuilder[] items) => Sequence(tag, "SQ", undefined, items);

    public DicomBuilder Sequence(uint tag, string kind, bool undefined, params DicomBuilder[] items) => Bytes(
        tag, kind, [.. items.SelectMany(item => item.Item(item.Content, undefined)), .. undefined ? items[0].Marker(0xFFFE_E0DD, 0)
            : []], undefined);

    public DicomBuilder Pixels(byte[] plain, string kind = "OB") =>
        Bytes(0x7FE0_0010, kind, plain.Length % 2 == 0 ? plain : [.. plain, 0]);

    public DicomBuilder Fragments(uint[] offsets, params byte[][] fragments) => Bytes(
        0x7FE0_0010,
        "OB",
        [.. fragments.Prepend([.. offsets.SelectMany(BitConverter.GetBytes)])
            .SelectMany(bytes => Item(bytes, false)), .. Marker(0xFFFE_E0DD, 0)],
        undefined: true);

    public byte[] ToFile() =>
        [.. new byte[128], .. "DICM"u8, .. new DicomBuilder().Text(0x0002_0010, "UI", "1.2.840.10008.1.2" + syntax)
            .Content, .. Content];

    public DicomImage Open() => new(new MemoryStream(ToFile()), "test.dcm");

    private byte[] Item(byte[] content, bool undefined) =>
        [.. Marker(0xFFFE_E000, undefined ? Undefined : (uint)content.Length), .. content, .. undefined
            ? Marker(0xFFFE_E00D, 0) : []];

    private byte[] Marker(uint tag, uint length) => [.. Tag(tag), .. Ordered(BitConverter.GetBytes(length))];

    private byte[] Tag(uint tag) =>
        [.. Ordered(BitConverter.GetBytes((ushort)(tag >> 16))), .. Ordered(BitConverter.GetBytes((ushort)tag))];

    private byte[] Ordered(byte[] littleEndian) => syntax == ".2" ? [.. Enumerable.Reverse(littleEndian)] : littleEndian;
}
