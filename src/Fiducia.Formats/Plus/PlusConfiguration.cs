using System.Xml;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Plus;

/// <summary>What a device set file of PLUS says about geometry: its transforms, its tools and its phantom's landmarks.</summary>
internal sealed class PlusConfiguration
{
    // PLUS's own files are under 100 kB, and six deep.
    private const int MaxLength = 16 << 20, MaxDepth = 64;

    private readonly List<NamedTransform> transforms = [];
    private readonly List<PoseReading> landmarks = [];
    private readonly List<string> tools = [];

    private PlusConfiguration(string source) => Source = source;

    public string Source { get; }

    public IReadOnlyList<NamedTransform> Transforms => transforms;

    /// <summary>The ids of the tracker's tools.</summary>
    public IReadOnlyList<string> Tools => tools;

    /// <summary>Whether a file that starts so is one, or the part of one that holds the transforms.</summary>
    public static bool Starts(string head) => head.StartsWith('<')
        && (head.StartsWith("<!--", StringComparison.Ordinal)
            || Array.Exists(["<PlusConfiguration", "<CoordinateDefinitions", "<Transform "], Has(head))
            || (head.StartsWith("<?xml", StringComparison.Ordinal) && Has(head)("<!--")));

    /// <summary>Reads a stream and closes it. The name is for messages.</summary>
    public static PlusConfiguration Read(Stream stream, string name)
    {
        var file = new PlusConfiguration(name);
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, MaxCharactersInDocument = MaxLength };
        using var xml =
            XmlReader.Create(new StringReader(TextFile.ReadAllText(stream, name).Trim().Trim('\uFEFF', '\u001A')), settings);
        try
        {
            while (xml.Read())
            {
                file.Take(xml.Depth <= MaxDepth ? xml : throw file.Error(xml, $"elements are nested over {MaxDepth} deep."));
            }
        }
        catch (XmlException error)
        {
            throw new FiduciaException($"{name} is not valid XML: {error.Message}", error);
        }

        return file;
    }

    /// <summary>PLUS passes over the attribute that holds the covariance.</summary>
    public static void Write(string path, NamedTransform transform)
    {
        const string NewRow = "\n        ";
        string[] ends = transform.Frames.PlusEnds;
        IEnumerable<string> rows =
            PoseNumbers.ToHomogeneous(transform.Pose!.Value).Chunk(4).Select(row => PoseNumbers.FormatList(row));
        string rest = Optional("Error", transform.Residual is { } error ? PoseNumbers.FormatList([Math.Round(error, 6)]) : null)
            + Optional("Covariance", transform.Uncertain is { } uncertain ? PoseCovariance.Format(uncertain) : null);
        File.WriteAllText(path, $"""
            <PlusConfiguration version="2.1">
              <CoordinateDefinitions>
                <Transform From="{ends[0]}" To="{ends[1]}"
                  Matrix="{NewRow}{string.Join(NewRow, rows)}"{rest} />
              </CoordinateDefinitions>
            </PlusConfiguration>

            """.ReplaceLineEndings("\n"));
    }

    /// <summary>The file as one of poses: its landmarks, or without any its transforms.</summary>
    public IEnumerable<PoseReading> Readings() => landmarks.Count > 0 ? landmarks
        : transforms.Select(one => new PoseReading($"{one.Frames.From}To{one.Frames.To}", 0, one.Pose, Freedom.Full));

    private static string Optional(string name, string? numbers) => numbers is null ? "" : $"\n      {name}=\"{numbers}\"";

    private static Predicate<string> Has(string head) => part => head.Contains(part, StringComparison.OrdinalIgnoreCase);

    private static bool Is(string? text, string word) => word.Equals(text, StringComparison.OrdinalIgnoreCase);

    private static string? Attribute(XmlReader xml, string name)
    {
        string? value = null;
        while (xml.MoveToNextAttribute())
        {
            value = Is(xml.LocalName, name) ? xml.Value.Trim() : value;
        }

        xml.MoveToElement();
        return value is "" ? null : value;
    }

    // A server's list of transforms to send has elements of the same name, with no matrix.
    private void Take(XmlReader xml)
    {
        if (xml.NodeType != XmlNodeType.Element)
        {
            return;
        }

        if (Is(xml.LocalName, "Transform") && (Attribute(xml, "Matrix") ?? Attribute(xml, "From")) is not null)
        {
            transforms.Add(ReadTransform(xml));
        }
        else if (Is(xml.LocalName, "Landmark"))
        {
            var place = new Pose(Vec3.From(Numbers(xml, "Position", 3)), default);
            landmarks.Add(new PoseReading("", landmarks.Count, place, Freedom.Position) { Label = Attribute(xml, "Name") });
        }
        else if (Is(xml.LocalName, "DataSource") && Is(Attribute(xml, "Type"), "Tool") && Attribute(xml, "Id") is { } id)
        {
            tools.Add(id);
        }
    }

    private NamedTransform ReadTransform(XmlReader xml)
    {
        var frames = Attribute(xml, "From") is { } from && Attribute(xml, "To") is { } to ? new PoseFrames(from, to)
            : throw Error(xml, "a Transform needs From and To.");
        Pose? pose = PoseNumbers.FromHomogeneous(Numbers(xml, "Matrix", 16), Source);
        double[]? error = PoseNumbers.ParseList(Attribute(xml, "Error") ?? "");
        return new NamedTransform(frames, pose)
        {
            Residual = error is [> 0 and < PoseNumbers.Largest and var size] ? size : null,
            Uncertain =
                pose is { } rigid && Attribute(xml, "Covariance") is { } text ? PoseCovariance.Parse(rigid, text, Source) : null,
        };
    }

    private double[] Numbers(XmlReader xml, string name, int count) =>
        PoseNumbers.ParseList(Attribute(xml, name) ?? "") is { } values && values.Length == count && !PoseNumbers.IsLost(values)
            ? values
            : throw Error(xml, $"{name} should be {count} numbers with spaces between.");

    private FiduciaException Error(XmlReader xml, string message) =>
        new($"{Source}, line {((IXmlLineInfo)xml).LineNumber}: {message}");
}
