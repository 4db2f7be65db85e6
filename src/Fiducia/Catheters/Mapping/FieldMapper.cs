using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The slow filter's cycle. It starts the field, from nothing or from a saved one, and then takes a keyframe of one catheter at
/// a time: of the one that has waited longest and moved farthest, as often as a fixed budget of arithmetic allows.
/// </summary>
internal sealed class FieldMapper
{
    // A keyframe is due after so many seconds, or so many mm of travel, within which the field's error changes little.
    private const double DuePeriod = 0.25, DueTravel = 4;

    // In seconds between a catheter's keyframes, at least. Closer ones repeat the tracker's error, and the field learns it.
    // All catheters share the waves' error, so in a crowd each waits longer.
    private const double LeastPeriod = 0.12, LeastPeriodInCrowd = 0.15;

    // In mm: where the detail is this large, an electrode is at a wall.
    private const double WallRoughness = 2.5;

    // Multiplications a second for each electrode. That is about 1 % of one core for fifty electrodes.
    private const double Budget = 8e6;

    // In seconds: between the steps of the drift, and how long a new drive is learned before it helps to locate.
    private const double DriftPeriod = 0.25, Apprenticeship = 4;

    // In mm²: an electrode placed worse than the first does not show where blood is, and than the second teaches nothing.
    private const double SureVariance = 4, BlindVariance = 16;

    // A centre is laid where the others leave this much of the detail unexplained: in mm, or as a share where it is rough.
    private const double Tolerance = 0.45, ToleranceShare = 0.08;

    // At first the rhythms' depths are wrong, and so is what they teach. That fades by this share a √second, for so many seconds.
    private const double Unsettled = 0.12, UnsettledFor = 10;

    // In electrodes seen: what the first guess of the field's means counts for, and how many they remember.
    private const double MeansInertia = 100, MeansMemory = 2000;

    private readonly JointState state;
    private readonly FieldStarter starter;
    private readonly Turn[] turns;
    private readonly Transition transition;
    private readonly double budget;
    private readonly Jet[] fields;
    private double wavesAt = double.NaN, driftedAt, busyUntil = double.NegativeInfinity, apprenticedFor, age;

    public FieldMapper(JointState state, CatheterTrack[] tracks)
    {
        (this.state, starter, transition) = (state, new FieldStarter(state, tracks), new Transition(state.Slow));
        KeyframeModel[] models = [.. tracks.Select(track => new KeyframeModel(state, track.Body, track.Anchorage))];
        var update = new CorrelatedUpdate(state.Slow, models.Max(model => model.MostDimension));
        turns = [.. tracks.Zip(models, (track, model) => new Turn(track, new Keyframe(state, track, model, update)))];
        fields = new Jet[state.Graph.FieldCount];
        budget = Budget * Math.Max(40, tracks.Sum(track => track.Body.Rest.Length));
    }

    public bool IsStarted => state.Field.IsScaled;

    /// <summary>The drives whose fields are known.</summary>
    public uint Drives { get; private set; } = uint.MaxValue;

    /// <summary>The drives to locate by: all of them, once the field is about to be started again.</summary>
    public uint WantedDrives => starter.IsGivingUp ? uint.MaxValue : Drives;

    /// <summary>Where the field has been learned.</summary>
    public RunningSpread Region { get; private set; }

    public void Start(LearnedField saved, FieldReuse reuse)
    {
        saved.Restore(state, reuse);
        (Drives, Region) = (saved.DrivesIn(state.Graph), saved.Region);
        starter.OpenUnknownDrives(Drives);
        state.Waves.Restart();
        state.MapWaves.Restart();
    }

    /// <summary>Starts the field from the loaded sample and those before it, if it needs starting and they suffice.</summary>
    public bool TryStart(ReadOnlySpan<double> ohms, double seconds)
    {
        bool started = starter.Observe(ohms, seconds);
        (Drives, Region, age) = started ? (state.Channels.Drives, default, 0) : (Drives, Region, age);
        return started;
    }

    /// <summary>After the tracker's step: takes a keyframe of this sample, if one is due.</summary>
    public void Review(ReadOnlySpan<double> ohms)
    {
        (Turn? next, double most) = (null, 1);
        foreach (Turn turn in turns)
        {
            double need = turn.Need(state.Time, turns.Length > 2 ? LeastPeriodInCrowd : LeastPeriod);
            (next, most) = need >= most ? (turn, need) : (next, most);
        }

        if (next is not null && state.Time >= busyUntil)
        {
            Take(next, ohms.Slice(next.Track.FirstElectrode * state.Graph.Drives.Count));
        }
    }

    private void Take(Turn turn, ReadOnlySpan<double> ohms)
    {
        (CatheterTrack track, Keyframe keyframe) = (turn.Track, turn.Keyframe);
        double waited = state.Time - turn.TakenAt;
        bool held = track.Anchorage.Holds(state.Time);
        turn.Mark(state.Time);
        Advance();
        if (!track.Covariances.HasKeyframe)
        {
            keyframe.Restart();
        }

        transition.Predict(turn.Bend, waited);
        track.Wall.Review(state.Time, state.Field.HeartShift, held);
        if (held)
        {
            Explore(track, waited);
        }

        bool assessed = keyframe.Assess(ohms), teaches = false;
        if (assessed)
        {
            Array.ForEach(turns, static other => other.Track.NoteField());

            // A catheter that may lie behind a wall would teach the field its own error.
            bool placed = held ? state.ClocksAgree : track.Covariances.Of(track.Body.Rest.Length / 2).Trace < BlindVariance;
            teaches = placed && !track.Wall.IsOutside;
            if (teaches)
            {
                Teach(keyframe);
                track.Body.Habit.Adapt(
                    track.Body.MapBend.Values, state.Slow[track.Body.MapBend], keyframe.FineLevel, Math.Min(waited, 1));
            }

            keyframe.HandOver();
            Array.ForEach(turns, static other => other.Track.FollowField());
        }

        double size = state.Slow.Dimension, touched = state.Field.Detail.Dimension + state.Field.Weights[0].Dimension;
        busyUntil = state.Time + keyframe.Rows * size * (touched + (teaches ? size / 2 : 0)) / budget;
    }

    private void Advance()
    {
        (wavesAt, driftedAt) = double.IsNaN(wavesAt) ? (state.Time, state.Time) : (wavesAt, driftedAt);
        state.MapWaves.SharedNoise = state.KeyframeNoiseShare * state.SharedNoise;
        transition.Predict(state.MapWaves, state.Time - wavesAt);
        apprenticedFor = (state.MapChannels.Drives & ~Drives) == 0 ? 0 : apprenticedFor + Math.Min(state.Time - wavesAt, DuePeriod);
        Drives |= apprenticedFor > Apprenticeship ? state.MapChannels.Drives : 0;
        wavesAt = state.Time;
        if (state.Time - driftedAt >= DriftPeriod)
        {
            age += state.Time - driftedAt;
            state.Drift.Unsettled = Unsettled * Math.Min(1, Math.Pow(UnsettledFor / age, 2));
            transition.Predict(state.Drift, state.Time - driftedAt);
            driftedAt = state.Time;
        }
    }

    // Lays centres and marks blood where a catheter that a sensor holds now is.
    private void Explore(CatheterTrack track, double seconds)
    {
        for (int e = 0; e < track.Body.Rest.Length; e++)
        {
            Vec3 place = track.Body.Positions[e] - state.Field.HeartShift;
            if (track.Screen.Usable[e] && track.Covariances.Of(e).Trace < SureVariance)
            {
                state.Blood.Add(place);
                state.Field.Evaluate(track.Body.Positions[e], fields);
                double roughness = state.Field.Roughness;
                state.Field.Detail.AddIfNeeded(place, roughness, Math.Max(Tolerance, ToleranceShare * roughness), state.Slow);
                if (roughness > WallRoughness && !track.Body.Bends(e))
                {
                    track.Body.Flaws.RelaxSpacing(e, seconds);
                }
            }
        }
    }

    private void Teach(Keyframe keyframe)
    {
        keyframe.Teach();
        foreach (Vec3 place in keyframe.Places)
        {
            double weight = 1 / (1 + state.Visits.Count(place, state.Time));
            Region = Region.With(place, weight);
            state.Visits.Visit(place, state.Time);
            state.Field.Evaluate(place + state.Field.HeartShift, fields);
            state.Field.CountInMeans(weight / (MeansInertia + Math.Min(Region.Weight, MeansMemory)));
        }
    }

    private sealed class Turn(CatheterTrack track, Keyframe keyframe)
    {
        private Vec3 first, last;

        public CatheterTrack Track => track;

        public Keyframe Keyframe => keyframe;

        public KeyframeBend Bend { get; } = new(track.Body);

        public double TakenAt { get; private set; } = double.NegativeInfinity;

        /// <summary>1 or more when a keyframe is due.</summary>
        public double Need(double time, double leastPeriod)
        {
            double travel = Math.Max(first.DistanceTo(track.Body.Positions[0]), last.DistanceTo(track.Body.Positions[^1]));
            double waited = time - TakenAt;
            return track.IsSettled && track.WasFed && waited > leastPeriod ? waited / DuePeriod + travel / DueTravel : 0;
        }

        public void Mark(double time) => (TakenAt, first, last) = (time, track.Body.Positions[0], track.Body.Positions[^1]);
    }
}
