using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace Fiducia.Formats.Dicom;

/// <summary>The known attributes of a file or of a sequence's item. An empty value counts as absent.</summary>
internal sealed class DicomDataSet(string fileName)
{
    private readonly Dictionary<DicomTag, byte[]> values = [];
    private readonly Dictionary<DicomTag, List<DicomDataSet>> sequences = [];

    public string FileName => fileName;

    /// <summary>Binary values must be little endian.</summary>
    public void Set(DicomTag tag, byte[] value) => values[tag] = value;

    public void Set(DicomTag tag, List<DicomDataSet> items) => sequences[tag] = items;

    public IReadOnlyList<DicomDataSet> Items(DicomTag tag) => sequences.GetValueOrDefault(tag) ?? [];

    /// <summary>
    /// Where an attribute lies for one frame: in an enhanced file's own or shared functional groups, or else here.
    /// </summary>
    public DicomDataSet ForFrame(int frame, DicomTag tag) =>
        Items(DicomTag.PerFrameGroups).Skip(frame).Take(1).Concat(Items(DicomTag.SharedGroups))
            .SelectMany(groups => groups.sequences.Values.SelectMany(items => items))
            .FirstOrDefault(item => item.values.ContainsKey(tag)) ?? this;

    public double[] NumbersAt(int frame, DicomTag tag) => ForFrame(frame, tag).Numbers(tag);

    public string? Text(DicomTag tag) =>
        Encoding.ASCII.GetString(values.GetValueOrDefault(tag, [])).Trim(' ', '\0') is { Length: > 0 } text ? text : null;

    public double? Number(DicomTag tag) => Numbers(tag) is [var first, ..] ? first : null;

    public double[] Numbers(DicomTag tag) => (tag.Representation, values.GetValueOrDefault(tag)) switch
    {
        (_, null or []) => [],
        ("US", { Length: 2 } bytes) => [BinaryPrimitives.ReadUInt16LittleEndian(bytes)],
        ("FL", { } bytes) when bytes.Length % 4 == 0 => [.. bytes.Chunk(4).Select(part => BinaryPrimitives.ReadSingleLittleEndian(part))
            .Select(value => float.IsFinite(value) ? (double)value : throw Malformed(tag))],
        ("AT", { Length: >= 4 } bytes) => [uint.RotateLeft(BinaryPrimitives.ReadUInt32LittleEndian(bytes), 16)],
        ("DS" or "IS", _) => Text(tag)?.Split('\\').Select(part => Parse(tag, part)).ToArray() ?? [],
        _ => throw Malformed(tag),
    };

    // The value is not quoted: in a damaged file it could be another attribute's, such as a name.
    public FiduciaException Malformed(DicomTag tag) => new($"{fileName}: {tag} does not hold a valid value.");

    // Some writers follow their locale and put a decimal comma. DICOM has no other use for one here.
    private double Parse(DicomTag tag, string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value : throw Malformed(tag);
}
