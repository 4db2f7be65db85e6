using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>The field's life: its start from nothing or from a saved one, and the rate and weight of its learning.</summary>
internal sealed class FieldLearner(JointState state, CatheterTrack[] tracks)
{
    // In seconds. Model error lasts longer than this, so sampling the impedances faster would teach the field nothing.
    private const double SamplePeriod = 0.1, LearnPeriod = 0.2;

    // Without a sensor, a catheter placed worse than this, in mm², would teach the field its own error.
    private const double BlindVariance = 400;

    // A sampled step stands for this share of the steps in its period. They repeat one error, so it is far below 1.
    private const double SampleShare = 0.15;

    private readonly FieldStarter starter = new(state, tracks);
    private readonly double[] sampledAt = [.. tracks.Select(_ => double.NegativeInfinity)];
    private readonly double[] refreshedAt = [.. tracks.Select(_ => double.NegativeInfinity)];
    private double learnedAt = double.NaN;

    public bool IsStarted => state.Field.IsScaled;

    /// <summary>The drives that worked when the field was started. It knows nothing of the others.</summary>
    public uint Drives { get; private set; } = uint.MaxValue;

    /// <summary>The drives to listen to: all of them, once the field is about to be started again.</summary>
    public uint WantedDrives => starter.IsGivingUp ? uint.MaxValue : Drives;

    /// <summary>Where the field has been learned.</summary>
    public RunningSpread Region { get; private set; }

    public void Start(LearnedField saved, FieldReuse reuse)
    {
        saved.Restore(state, reuse);
        (Drives, Region) = (saved.DrivesIn(state.Graph), saved.Region);
        state.Breathing.Restart(state.Filter);
    }

    /// <summary>Starts the field from the loaded sample and those before it, if it needs starting and they suffice.</summary>
    public bool TryStart(ReadOnlySpan<double> ohms, double seconds)
    {
        bool started = starter.Observe(ohms, seconds);
        (Drives, Region) = started ? (state.Channels.Drives, default) : (Drives, Region);
        return started;
    }

    /// <summary>The weight at which this step's impedances of a track teach the field: zero between its turns.</summary>
    public double TakeTurn(int index, double step)
    {
        CatheterTrack track = tracks[index];
        if (!track.IsSettled || !IsDue(sampledAt[index], SamplePeriod, index))
        {
            track.LearningWeight = track.IsSettled ? track.LearningWeight : 0;
            return 0;
        }

        Vec3 place = track.Body.Positions[track.Body.Rest.Length / 2];
        double seconds = Math.Min(state.Time - sampledAt[index], SamplePeriod);
        bool teaches = track.IsAnchored || track.Covariances.FieldVariance < BlindVariance;
        track.LearningWeight = teaches ? state.Visits.Visit(place, state.Time, seconds) : 0;
        Region = Region.With(place, track.LearningWeight);
        sampledAt[index] = state.Time;
        return SampleShare * Math.Max(1, SamplePeriod / step) * track.LearningWeight;
    }

    public void Review()
    {
        learnedAt = double.IsNaN(learnedAt) ? state.Time : learnedAt;
        if (IsDue(learnedAt, LearnPeriod, 0.25))
        {
            state.Filter.Learn();
            state.Filter.PredictSlow(state.Drift, state.Time - learnedAt);
            learnedAt = state.Time;
        }

        for (int i = 0; i < tracks.Length; i++)
        {
            if (tracks[i].IsLocked && IsDue(refreshedAt[i], LearnPeriod, i + 0.5))
            {
                tracks[i].Covariances.RefreshField();
                refreshedAt[i] = state.Time;
            }
        }
    }

    // Each job has its own phase of the period, so that the costly ones fall on different steps.
    private bool IsDue(double last, double period, double turn)
    {
        double phase = (turn + 0.01) / tracks.Length;
        return Math.Floor(state.Time / period - phase) > Math.Floor(last / period - phase);
    }
}
