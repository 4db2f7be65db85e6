using System.Collections.Concurrent;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Tables;

namespace Fiducia.Live;

/// <summary>
/// Files that grow while the engine runs. Rows gather in memory and go to a thread of their own four times a second, so a
/// slow disk never holds up the filter and a kill loses only the latest. When the disk fails, every table is cut back to the
/// last whole batch and the recording ends.
/// </summary>
internal sealed class RecordingFolder : IDisposable
{
    private const double BatchSeconds = 0.25;

    // How far the disk may fall behind.
    private const int MaxBatches = 40;

    private readonly Func<string, Stream> create;
    private readonly Action<string> warn;
    private readonly List<(TableWriter Table, MemoryStream Rows, Stream File)> tables = [];
    private readonly BlockingCollection<Action> work = [];
    private readonly Thread disk;
    private double nextBatch;
    private volatile string? failure;

    /// <param name="folder">It must be new or empty.</param>
    /// <param name="warn">Told when the recording has to end.</param>
    /// <param name="create">Stands in for the file system.</param>
    public RecordingFolder(string folder, Action<string> warn, Func<string, Stream>? create = null)
    {
        if (File.Exists(folder) || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            throw new FiduciaException($"{folder} is not empty, and a recording never replaces anything. Name a new folder.");
        }

        (Folder, this.warn) = (Directory.CreateDirectory(folder).FullName, warn);
        this.create = create
            ?? (path => new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0));
        disk = IgtlEndpoint.StartThread(WriteAll);
    }

    public string Folder { get; }

    /// <summary>Why the recording ended early, if it did.</summary>
    public string? Failure => failure;

    public TableWriter Table(string name, IEnumerable<string> columns)
    {
        var rows = new MemoryStream();
        tables.Add((new TableWriter(rows, columns), rows, create(Path.Combine(Folder, name))));
        return tables[^1].Table;
    }

    /// <summary>Writes a small file under another name and then renames it, so that it is always whole.</summary>
    public void Replace(string name, Action<string> write) => Queue(() =>
    {
        string unfinished = Path.Combine(Folder, ".unfinished-" + name);
        write(unfinished);
        File.Move(unfinished, Path.Combine(Folder, name), overwrite: true);
    });

    /// <summary>Call it between samples.</summary>
    public void CommitIfDue()
    {
        if (Wall.Now >= nextBatch)
        {
            Commit();
        }
    }

    public void Dispose()
    {
        Commit();
        work.CompleteAdding();
        disk.Join();
        tables.ForEach(table => table.File.Dispose());
    }

    private static void Append((Stream File, byte[] Rows)[] batch)
    {
        long[] lengths = [.. batch.Select(part => part.File.Position)];
        try
        {
            Array.ForEach(batch, part => part.File.Write(part.Rows));
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            foreach ((int index, (Stream file, _)) in batch.Index())
            {
                file.SetLength(lengths[index]);
            }

            // A file that outgrows its file system's limit throws the second kind.
            throw new IOException(error is IOException ? error.Message : "A file has reached its greatest size", error);
        }
    }

    private void Commit()
    {
        nextBatch = Wall.Now + BatchSeconds;
        var batch = new (Stream, byte[])[tables.Count];
        foreach ((int index, (TableWriter table, MemoryStream rows, Stream file)) in tables.Index())
        {
            table.Flush();
            batch[index] = (file, rows.ToArray());
            rows.SetLength(0);
        }

        Queue(() => Append(batch));
    }

    private void Queue(Action write)
    {
        if (work.Count >= MaxBatches)
        {
            Fail("The disk cannot keep up");
        }

        if (failure is null)
        {
            work.Add(write);
        }
    }

    private void WriteAll()
    {
        try
        {
            foreach (Action write in work.GetConsumingEnumerable())
            {
                write();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Fail(error.Message.TrimEnd('.'));
        }
    }

    private void Fail(string cause)
    {
        if (failure is null)
        {
            warn(failure = $"The recording has stopped: {cause}. What came before is in {Folder}.");
        }
    }
}
