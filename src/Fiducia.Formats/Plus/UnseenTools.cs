using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Plus;

/// <summary>PLUS writes the identity for a tool that is out of view, and not every recording has the status that says so.</summary>
internal static class UnseenTools
{
    // A tool's real poses are looked for among so many readings at a time.
    private const int Lookahead = 20_000;

    /// <summary>
    /// Makes each such pose a lost one. The identity stands between frames other than a tool's and its tracker's, where it may be
    /// a calibration, and for a reference that never has another pose, which is how a setup without one is written.
    /// </summary>
    public static IEnumerable<PoseReading> Mark(IEnumerable<PoseReading> readings, string name, Action<string>? warn)
    {
        HashSet<string> moved = [], told = [];
        foreach (PoseReading[] block in readings.Chunk(Lookahead))
        {
            moved.UnionWith(block.Where(reading => reading.Pose is { } pose && pose != Pose.Identity).Select(reading => reading.Tool));
            foreach (PoseReading reading in block)
            {
                bool unseen = reading.Pose == Pose.Identity
                    && reading.Frames is { IsInTracker: true } frames && frames.From != frames.To
                    && (frames.From != PoseFrames.Reference || moved.Contains(reading.Tool));
                if (unseen && told.Add(reading.Tool))
                {
                    warn?.Invoke($"{name}: {Spelling.Quote(reading.Tool)} has poses that are exactly the identity, which PLUS writes "
                        + "for a tool that is out of view. They count as lost.");
                }

                yield return unseen ? reading with { Pose = null } : reading;
            }
        }
    }
}
