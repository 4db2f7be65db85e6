using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>Gives a locator a study's distortion model, X-ray sightings and ECG from their files, and writes gated.csv.</summary>
internal sealed class AidedLocator : ILocator, IDisposable
{
    // The beat that ends the last cycle may come this many seconds after the last sample.
    private const double EcgOverhang = 10;

    private readonly Job job;
    private readonly StudySetup setup;
    private readonly StudyAids aids;
    private readonly AidTables tables;
    private readonly JoinedLocator joined;
    private readonly BeatFinder? beats;
    private readonly EstimateWriter? gated;
    private double latest;
    private int sightings, gatedBeats;

    public AidedLocator(ILocator locator, StudyReader study, string path, Job job)
    {
        (setup, aids) = (study.Setup, study.File.ReadAids(study.Setup, path));
        (this.job, tables) = (job, new AidTables(path, study.File, job.TableOptions));
        joined = new JoinedLocator(locator, study.Setup, aids, WriteGated, job.Warn);
        if (aids.Ecg is { } ecg)
        {
            beats = new BeatFinder(ecg, joined.AddBeat);
            gated = new EstimateWriter(job.Output.PathFor(StudyColumns.GatedName), study.Setup);
        }
    }

    public IReadOnlyList<StudyEvent> Events => joined.Events;

    /// <summary>A baseline gets the same corrected sensors, so that the comparison is fair.</summary>
    public JoinedLocator WithSameSensors(ILocator baseline) =>
        new(baseline, setup, aids with { Ecg = null }, WriteGated, job.Warn);

    public void AddSensorReading(double time, string sensor, Pose sensorToGenerator) =>
        joined.AddSensorReading(time, sensor, sensorToGenerator);

    public ReadOnlySpan<ElectrodeEstimate> Step(double time, ReadOnlySpan<double> ohms)
    {
        latest = time;
        while (tables.Xray?.ReadUntil(time) == true)
        {
            // One from long before this sample shows that the two clocks differ.
            sightings += tables.Xray.Time > time - 1 ? 1 : 0;
            joined.AddSighting(tables.Xray.Time, tables.Xray.Values);
        }

        ReadEcgUntil(time);
        return joined.Step(time, ohms);
    }

    public void Finish()
    {
        if (tables.Xray is not null)
        {
            job.Summarize(new { xray_sightings = sightings });
            WarnIfNone(sightings, "No X-ray sighting with the status ok falls within the study. Check 'start_s' of xray.");
        }

        if (beats is not null)
        {
            ReadEcgUntil(latest + EcgOverhang);
            beats.Finish();
            job.Summarize(new { gated_beats = gatedBeats });
            WarnIfNone(gatedBeats,
                "No heartbeat was found within the study, so gated.csv is empty. Check the ECG's times and 'rate_hz'.");
        }
    }

    public void Dispose()
    {
        tables.Dispose();
        gated?.Dispose();
    }

    private void ReadEcgUntil(double time)
    {
        while (tables.Ecg?.ReadUntil(time) == true)
        {
            beats!.Add(tables.Ecg.Time, tables.Ecg.Values);
        }
    }

    private void WriteGated(double time, ElectrodeEstimate[] estimates)
    {
        gatedBeats++;
        gated!.Write(time, estimates);
    }

    private void WarnIfNone(int count, string warning)
    {
        if (count == 0)
        {
            job.Warn(warning);
        }
    }
}
