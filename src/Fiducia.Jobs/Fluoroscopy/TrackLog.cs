using Fiducia.Fluoroscopy;

namespace Fiducia.Jobs.Fluoroscopy;

/// <summary>Counts a run's estimates, and keeps an even sample of them for the report, however long the run is.</summary>
internal sealed class TrackLog(int planes)
{
    private const int MostKeptPerPlane = 200;

    private readonly int[] frames = new int[planes], statuses = new int[Enum.GetValues<TipStatus>().Length];
    private readonly List<(int Frame, TipEstimate Estimate)> kept = [];
    private TipEstimate? first, last;
    private double uncertainty;

    public int Frames => statuses.Sum();

    /// <summary>How often a track that was held ended.</summary>
    public int Losses { get; private set; }

    /// <summary>Every so many frames of a plane are kept.</summary>
    public int Stride { get; private set; } = 1;

    public IReadOnlyList<(int Frame, TipEstimate Estimate)> Kept => kept;

    public double Duration => (last?.Time - first?.Time) ?? 0;

    /// <summary>Of the root mean square errors that the estimates state.</summary>
    public double MeanUncertainty => uncertainty / (Frames - Count(TipStatus.Lost));

    /// <summary>As of the last frame that was ok.</summary>
    public double Misalignment { get; private set; }

    public int Count(TipStatus status) => statuses[(int)status];

    /// <summary>Returns the frame's place in its plane, from 0.</summary>
    public int Add(TipEstimate estimate)
    {
        int frame = frames[estimate.Plane]++;
        statuses[(int)estimate.Status]++;
        uncertainty += Math.Sqrt(estimate.Covariance?.Trace ?? 0);
        Losses += estimate.Status == TipStatus.Lost && last is { Status: not TipStatus.Lost } ? 1 : 0;
        Misalignment = estimate.Status == TipStatus.Ok ? estimate.Misalignment : Misalignment;
        (first, last) = (first ?? estimate, estimate);
        if (frame == MostKeptPerPlane * Stride)
        {
            Stride *= 2;
            kept.RemoveAll(entry => entry.Frame % Stride != 0);
        }

        if (frame % Stride == 0)
        {
            kept.Add((frame, estimate));
        }

        return frame;
    }
}
