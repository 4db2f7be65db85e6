using Fiducia.Distortion;

namespace Fiducia.Jobs.Distortion;

/// <summary>A tracker's errors. Those of each pair are in errors.csv.</summary>
public sealed class TrackerAssessResult : JobResult
{
    internal TrackerAssessResult(AssessedRecording[] recordings) => Recordings = recordings;

    /// <summary>The input first, and then those that it was compared with.</summary>
    public IReadOnlyList<AssessedRecording> Recordings { get; }
}

/// <summary>The errors in one recording.</summary>
public sealed class AssessedRecording
{
    internal AssessedRecording(string name, Alignment alignment, Accuracy accuracy) =>
        (Name, Alignment, Accuracy) = (name, alignment, accuracy);

    /// <summary>Its path.</summary>
    public string Name { get; }

    /// <summary>What was solved before the errors were taken.</summary>
    public Alignment Alignment { get; }

    /// <summary>How many readings, or averages of still ones, have a true pose.</summary>
    public int Pairs => Accuracy.Pairs.Count;

    /// <summary>Of the position error.</summary>
    public double RmsMm => Accuracy.Position.Size.Rms;

    /// <summary>The position error that 95 % of the pairs stay within.</summary>
    public double Percentile95Mm => Accuracy.Position.Size.P95;

    /// <summary>Of the orientation error; null for positions alone.</summary>
    public double? RmsDegrees => Accuracy.Orientation?.Size.Rms;

    /// <summary>The RMS scatter of a still sensor; null if no pose was read twice.</summary>
    public double? JitterMm => Set.Jitter?.Millimetres;

    internal PairSet Set => Alignment.Set;

    internal Accuracy Accuracy { get; }
}
