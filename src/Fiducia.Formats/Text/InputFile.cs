using System.IO.Compression;

namespace Fiducia.Formats.Text;

/// <summary>Opens the files that users bring, and says plainly why one cannot be opened.</summary>
internal static class InputFile
{
    private static readonly AsyncLocal<Watcher?> Current = new();

    /// <summary>Takes a reader's doubts about a file. Null when nobody is watching.</summary>
    public static Action<string>? Warn => Current.Value?.Warn;

    /// <summary>Until it is disposed, tells of the doubts and the full path of each file that this flow of control opens.</summary>
    public static IDisposable Watch(Action<string>? warn, Action<string>? opened = null) =>
        Current.Value = new Watcher(warn, opened, Current.Value);

    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new FiduciaException($"{path} is a folder. Name a file in it.");
        }

        try
        {
            var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            Current.Value?.Opened?.Invoke(file.Name);
            return file;
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new FiduciaException($"{path} does not exist.{SuggestNeighbour(path)}", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new FiduciaException($"'{path}' cannot be opened: {error.Message}", error);
        }
    }

    /// <summary>The stream's bytes, unpacked if they are gzip, whatever the file is called.</summary>
    public static PeekedStream Unpack(Stream stream, string name)
    {
        var raw = new PeekedStream(stream, name);
        return raw.Head is [0x1F, 0x8B, ..] ? new PeekedStream(new GZipStream(raw, CompressionMode.Decompress), name) : raw;
    }

    private static string SuggestNeighbour(string path)
    {
        var folder = new FileInfo(path).Directory;
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var names = folder is { Exists: true } ? folder.EnumerateFiles("*", options).Take(1000).Select(file => file.Name) : [];
        return Spelling.Suggest(Path.GetFileName(path), names);
    }

    private sealed record Watcher(Action<string>? Warn, Action<string>? Opened, Watcher? Outer) : IDisposable
    {
        public void Dispose() => Current.Value = Outer;
    }
}
