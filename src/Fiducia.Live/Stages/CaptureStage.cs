using Fiducia.Distortion;
using Fiducia.Formats.Live;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Live;

/// <summary>
/// On request, averages raw readings of a sensor at rest into one row of a table for <c>tracker fit</c> or <c>tool pivot</c>.
/// </summary>
internal sealed class CaptureStage : IStage
{
    // A group is given up when a sensor that it still needs stays away this long, in seconds.
    private const double Patience = 3;

    private readonly CaptureEntry setup;
    private readonly Action<string> tell;
    private readonly Freedom freedom;
    private readonly (string Sensor, List<Pose> Readings)[] groups;
    private TableWriter? table;
    private double requestedAt = double.PositiveInfinity, progressAt, start;
    private int saved;

    public CaptureStage(CaptureEntry setup, Action<string> tell)
    {
        (this.setup, this.tell, freedom) = (setup, tell, (Freedom)setup.Dof);
        groups = [.. new[] { setup.Sensor, setup.Truth }.OfType<string>().Select(sensor => (sensor, new List<Pose>()))];
    }

    /// <summary>How the last group went.</summary>
    public string Outcome { get; private set; } = "No group yet.";

    public void RecordIn(RecordingFolder folder)
    {
        string[] turn = freedom == Freedom.Full ? ColumnNames.Quaternion : freedom == Freedom.Axis ? ColumnNames.Axis : [];
        string[] pose = [.. ColumnNames.Position, .. turn];
        var truth = setup.Truth is null ? [] : pose.Select(name => PoseColumns.ReferencePrefix + name);
        table = folder.Table("static.csv", [ColumnNames.Time, "samples", "jitter_mm", .. pose, .. truth]);
    }

    /// <summary>Starts a group with the readings that arrive after a wall time.</summary>
    public void Request(double now)
    {
        Array.ForEach(groups, group => group.Readings.Clear());
        (requestedAt, progressAt, Outcome) = (now, now, "Hold still…");
    }

    public void Take(Input input, double arrival)
    {
        foreach ((string sensor, List<Pose> readings) in groups)
        {
            if (arrival >= requestedAt && sensor == input.Channel.Name && input.Pose is { } pose
                && readings.Count < setup.Samples)
            {
                start = groups.All(group => group.Readings.Count == 0) ? input.When.Time : start;
                progressAt = arrival;
                readings.Add(pose);
            }
        }

        if (double.IsFinite(requestedAt) && groups.All(group => group.Readings.Count == setup.Samples))
        {
            End(Save([.. groups.Select(group => StaticReading.Of(group.Readings, freedom))]));
        }
    }

    public void Advance(double now)
    {
        if (double.IsFinite(requestedAt) && now - progressAt > Patience)
        {
            End($"Not saved: '{groups.MinBy(group => group.Readings.Count).Sensor}' is not seen.");
        }
    }

    private string Save(StaticReading[] means)
    {
        double jitter = means.Max(mean => mean.Jitter.Millimetres);
        if (jitter > setup.Still)
        {
            return $"Not saved: the readings spread by {jitter:0.00} mm, and 'still_mm' is {setup.Still}. Hold the sensor still.";
        }

        table!.Number(start).Number(setup.Samples).Number(means[0].Jitter.Millimetres, 4);
        foreach (Pose mean in means.Select(reading => reading.Mean))
        {
            table.Vector(mean.Position);
            if (freedom != Freedom.Position)
            {
                _ = freedom == Freedom.Full ? table.Quaternion(mean.Rotation) : table.Axis(mean.Rotation.AxisZ);
            }
        }

        table.EndRow();
        return $"Group {++saved} saved, with a jitter of {jitter:0.00} mm.";
    }

    private void End(string outcome)
    {
        requestedAt = double.PositiveInfinity;
        tell(Outcome = outcome);
    }
}
