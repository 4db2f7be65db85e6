using Fiducia.Fluoroscopy;

namespace Fiducia.Formats.Images;

internal static class FrameSources
{
    /// <summary>A frame, or null with a warning if it cannot be decoded. It names no file, and so no patient.</summary>
    public static XrayImage? ReadOrWarn(this IFrameSource images, int index, string label, Action<string> warn)
    {
        try
        {
            return images.Read(index);
        }
        catch (FiduciaException)
        {
            warn(FormattableString.Invariant(
                $"{label}: frame {index + 1} is damaged or of another size, and its picture is left out."));
            return null;
        }
    }

    /// <summary>The first frame that can be decoded. If there is none, the first one's error is thrown.</summary>
    public static XrayImage ReadFirstWhole(this IFrameSource images) =>
        Enumerable.Range(0, images.Count).Select(index => images.ReadOrWarn(index, "", _ => { }))
            .FirstOrDefault(image => image is not null)
        ?? images.Read(0);
}
