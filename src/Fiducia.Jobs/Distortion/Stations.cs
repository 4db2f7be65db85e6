using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>The readings of one still pose, with the file number or label that it goes by.</summary>
internal sealed record Station(string? Key, IReadOnlyList<PoseReading> Readings)
{
    /// <summary>Null if the sensor was lost throughout.</summary>
    public StaticReading? Average(Freedom freedom) =>
        Readings.Select(reading => reading.Pose).OfType<Pose>().ToArray() is { Length: > 0 } poses
            ? StaticReading.Of(poses, freedom)
            : null;
}

/// <summary>One instrument's recording, cut into still poses.</summary>
/// <param name="Source">For messages.</param>
/// <param name="All">In order.</param>
/// <param name="Track">The readings as one series; null when they come from several files.</param>
internal sealed record Stations(string Source, IReadOnlyList<Station> All, PoseTrack? Track)
{
    public Freedom Freedom => All.Min(station => station.Readings.Min(reading => reading.Freedom));

    public IEnumerable<Pose> Poses => All.SelectMany(station => station.Readings).Select(reading => reading.Pose).OfType<Pose>();

    /// <summary>
    /// Each of several files is one pose. In a single file, rows in a run with one label or one reference pose are.
    /// </summary>
    public static Stations Read(PoseSource source, string path) => PoseFolder.Files(path) is { Length: > 1 } files
        ? new Stations(path, [.. files.Select(file => new Station(PoseFolder.NumberOf(file), source.Read(file).Readings))], null)
        : Of(source.Read(path));

    /// <summary>The <c>ref_</c> columns of the same rows.</summary>
    public Stations OwnReference()
    {
        PoseTrack? track = Track is null ? null : Track with { Readings = Swap(Track.Readings) };
        return new Stations(Source, [.. All.Select(station => station with { Readings = Swap(station.Readings) })], track);

        static PoseReading[] Swap(IEnumerable<PoseReading> readings) =>
            [.. readings.Select(
                reading => reading with { Pose = reading.Reference, Freedom = reading.ReferenceFreedom ?? Freedom.Position })];
    }

    public void RequireSeen(string what)
    {
        if (!Poses.Any())
        {
            throw PoseTrack.NeverSeen(Source, what);
        }
    }

    /// <summary>Joins every so many stations in a row.</summary>
    public Stations Joined(int count) =>
        this with { All = [.. All.Chunk(count).Select(run => new Station(null, [.. run.SelectMany(one => one.Readings)]))] };

    private static Stations Of(PoseTrack track)
    {
        List<List<PoseReading>> runs = [];
        foreach (PoseReading reading in track.Readings)
        {
            if (runs is [.., [var first, ..] run] && SamePose(first, reading))
            {
                run.Add(reading);
            }
            else
            {
                runs.Add([reading]);
            }
        }

        return new Stations(track.Source, [.. runs.Select(run => new Station(run[0].Label?.ToUpperInvariant(), run))], track);
    }

    // A label may be a plate's or a session's, so it joins only readings whose true poses agree too.
    private static bool SamePose(in PoseReading a, in PoseReading b)
    {
        const double SameMm = 1, SameRadians = 0.02;
        bool labelled = !string.IsNullOrEmpty(a.Label) && a.Label.Equals(b.Label, StringComparison.OrdinalIgnoreCase);
        return a.Reference is { } first && b.Reference is { } second
            ? first == second || labelled && first.Position.DistanceTo(second.Position) < SameMm
                && first.Rotation.AngleTo(second.Rotation) < SameRadians
            : labelled;
    }
}
