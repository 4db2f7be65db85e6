using System.Text.RegularExpressions;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Images;

/// <summary>A folder's PNG and JPEG files as frames, in the order of the numbers in their names: 9 comes before 10.</summary>
internal sealed partial class ImageFolder : IFrameSource
{
    private const int NumberWidth = 20;

    private readonly string[] paths;

    public ImageFolder(string path)
    {
        paths = !Directory.Exists(path) ? [path] : [.. Directory.EnumerateFiles(path)
            .Where(file => IsImage(file) && !Path.GetFileName(file).StartsWith('.'))
            .OrderBy(WithPaddedNumbers, StringComparer.OrdinalIgnoreCase)
            .ThenBy(file => file, StringComparer.Ordinal)];
        if (paths.Length == 0)
        {
            throw new FiduciaException($"{path} holds no .png or .jpg files. For DICOM, name the multi-frame file itself.");
        }

        (Columns, Rows, _) = paths.Select(TryDecode).FirstOrDefault(image => image is not null) ?? Decode(paths[0], null);
    }

    public int Count => paths.Length;

    public int Columns { get; }

    public int Rows { get; }

    public static bool IsImage(string path) => Path.GetExtension(path).ToUpperInvariant() is ".PNG" or ".JPG" or ".JPEG";

    public XrayImage Read(int index) => new(Columns, Rows, Decode(paths[index], (Columns, Rows)).Samples);

    public void Dispose()
    {
    }

    private static DecodedImage? TryDecode(string path)
    {
        try
        {
            return Decode(path, null);
        }
        catch (FiduciaException)
        {
            return null;
        }
    }

    private static DecodedImage Decode(string path, (int, int)? size)
    {
        using FileStream file = InputFile.Open(path);
        byte[] bytes = file.CanSeek && file.Length <= ImageCodecs.MaxBytes ? new byte[file.Length]
            : throw new FiduciaException($"{path} is not a file of at most {ImageCodecs.MaxBytes >> 20} MB.");
        file.ReadExactly(bytes);
        return ImageCodecs.Decode(bytes, path, size);
    }

    private static string WithPaddedNumbers(string path) =>
        Digits().Replace(Path.GetFileName(path), number => number.Value.PadLeft(NumberWidth, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
