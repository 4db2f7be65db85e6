namespace Fiducia.Formats.Dicom;

internal enum PixelCoding
{
    Plain,
    RunLength,
    Jpeg,
    Jpeg2000,
}

/// <summary>How a file encodes its elements and pixels (PS3.5, annex A).</summary>
internal sealed record TransferSyntax(string Name, PixelCoding Coding, bool IsBigEndian = false)
{
    public const string ExplicitLittleEndian = "1.2.840.10008.1.2.1";

    public const string Cure = "Export it uncompressed, or convert it with gdcmconv --raw.";

    private const string Root = "1.2.840.10008.1.2";

    /// <summary>A file that states none is implicit little endian.</summary>
    public static TransferSyntax Of(string? uid, string fileName)
    {
        string? ending = uid is null ? "" : uid.StartsWith(Root, StringComparison.Ordinal) ? uid[Root.Length..] : null;
        return ending switch
        {
            "" or ".1" => new("uncompressed", PixelCoding.Plain),
            ".2" => new("uncompressed, big endian", PixelCoding.Plain, IsBigEndian: true),
            ".5" => new("RLE", PixelCoding.RunLength),
            ".4.50" => new("JPEG Baseline", PixelCoding.Jpeg),
            ".4.51" => new("JPEG Extended", PixelCoding.Jpeg),
            ".4.57" or ".4.70" => new("JPEG Lossless", PixelCoding.Jpeg),
            ".4.90" or ".4.91" => new("JPEG 2000", PixelCoding.Jpeg2000),
            _ => throw new FiduciaException(
                $"{fileName} is encoded as {Unsupported(ending, uid!)}, which Fiducia does not read. {Cure}"),
        };
    }

    private static string Unsupported(string? ending, string uid) => ending switch
    {
        ".4.80" or ".4.81" => "JPEG-LS",
        ".1.99" => "Deflated Explicit VR Little Endian",
        ".4.92" or ".4.93" => "JPEG 2000 Part 2",
        ".4.201" or ".4.202" or ".4.203" => "High-Throughput JPEG 2000",
        ".4.110" or ".4.111" or ".4.112" => "JPEG XL",
        ['.', '4', '.', '1', '0', _, ..] => "MPEG or HEVC video",
        _ => uid.Length <= 64 && uid.All(c => c is '.' or (>= '0' and <= '9')) ? $"transfer syntax {uid}"
            : "an unknown transfer syntax",
    };
}
