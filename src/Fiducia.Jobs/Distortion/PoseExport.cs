using Fiducia.Formats.Itk;
using Fiducia.Formats.Plus;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Slicer;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>
/// Writes readings as poses.csv, and also in another program's format. The first reading sets the table's columns.
/// </summary>
internal sealed class PoseExport : IDisposable
{
    // Slicer's point lists are made in memory, and Slicer itself slows long before this.
    private const int MaxPoints = 100_000;

    private readonly JobContext job;
    private readonly PoseFormat? format;
    private readonly PoseReading first;
    private readonly TableWriter table;
    private readonly PlusSequenceWriter? sequence;
    private readonly List<PoseReading> held = [];

    private PoseExport(JobContext job, PoseFormat? format, in PoseReading first, IEnumerable<string> moreColumns)
    {
        (this.job, this.format, this.first) = (job, format, first);
        table = job.Output.Table("poses.csv",
        [
            .. When(first.Time is not null, ColumnNames.Time), .. When(first.Tool != "", "tool"),
            .. When(first.Label is not null, "label"),
            .. PoseOutput.Columns(first.Freedom),
            .. first.ReferenceFreedom is { } freedom ? PoseOutput.Columns(freedom, PoseColumns.ReferencePrefix) : [],
            .. moreColumns, .. When(first.InFrame is not null, PoseTable.FrameColumn),
        ]);
        sequence = format is PoseFormat.Mha or PoseFormat.Nrrd
            ? new PlusSequenceWriter(job.Output.PathFor(format == PoseFormat.Mha ? "poses.igs.mha" : "poses.igs.nrrd"))
            : null;

        static string[] When(bool present, string name) => present ? [name] : [];
    }

    /// <summary>Writes readings, of which there is at least one. <paramref name="more"/> fills the further columns.</summary>
    public static void WriteAll<T>(
        JobContext job, PoseFormat? format, IEnumerable<(PoseReading Reading, T Extra)> rows, IEnumerable<string> moreColumns,
        Action<TableWriter, T> more)
    {
        using IEnumerator<(PoseReading Reading, T Extra)> rest = rows.GetEnumerator();
        rest.MoveNext();
        using var export = new PoseExport(job, format, rest.Current.Reading, moreColumns);
        do
        {
            TableWriter row = export.Add(rest.Current.Reading);
            more(row, rest.Current.Extra);
            (export.first.InFrame is null ? row : row.Text(rest.Current.Reading.InFrame)).EndRow();
        }
        while (rest.MoveNext());
        export.Finish();
    }

    /// <summary>Starts the reading's row.</summary>
    private TableWriter Add(in PoseReading reading)
    {
        if (reading.Freedom < first.Freedom)
        {
            throw new FiduciaException(
                $"The files of {job.Input} give different parts of a pose. Take them apart, or add --dof {(int)reading.Freedom}.");
        }

        sequence?.Write(reading);
        if (format is not null && sequence is null)
        {
            held.Add(held.Count < MaxPoints ? reading
                : throw new FiduciaException($"Slicer points are limited to {MaxPoints}. Use --export mha."));
        }

        if (first.Time is not null)
        {
            table.Number(reading.Time);
        }

        if (first.Tool != "")
        {
            table.Text(reading.Tool);
        }

        if (first.Label is not null)
        {
            table.Text(reading.Label);
        }

        table.PoseCells(reading.Pose, first.Freedom);
        return first.ReferenceFreedom is { } freedom ? table.PoseCells(reading.Reference, freedom) : table;
    }

    /// <summary>Writes the formats that cannot be streamed.</summary>
    private void Finish()
    {
        IEnumerable<(string, Vec3?)> points = held.Select((reading, i) =>
            (reading.Label is { Length: > 0 } label ? label : $"{(reading.Tool == "" ? "P" : reading.Tool)}-{i + 1}",
                reading.Pose?.Position));
        switch (format)
        {
            case PoseFormat.Fcsv:
                Fcsv.Write(job.Output.PathFor("poses.fcsv"), points);
                break;
            case PoseFormat.MrkJson:
                MarkupsJson.Write(job.Output.PathFor("poses.mrk.json"), points);
                break;
            case PoseFormat.Tfm:
                ItkTransformFile.Write(job.Output.PathFor("pose.tfm"), held is [{ Pose: { } pose }] ? pose
                    : throw new FiduciaException(
                        $"An ITK transform holds one pose, but {job.Input} has {held.Count} readings. Use --export mha."));
                break;
        }
    }

    public void Dispose()
    {
        table.Dispose();
        sequence?.Dispose();
    }
}
