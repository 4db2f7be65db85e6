using Fiducia.Catheters;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

/// <summary>A phantom's study, located and compared with its truth at every tenth sample.</summary>
internal sealed class Trial
{
    private readonly List<Outcome> outcomes = [];

    public Trial(PhantomOptions study, LocatorOptions options = null, bool smooth = false, Action<PhantomSample> tamper = null)
    {
        Phantom = new CatheterPhantom(study.Procedure is null ? study with { CellSizeMm = 10 } : study);
        string[] names = [.. study.Setup.Electrodes.Select(electrode => electrode.Name)];
        int count = 0;
        var smoother = smooth ? new CatheterSmoother(study.Setup, Record, options) : null;
        Locator = smooth ? null : new CatheterLocator(study.Setup, options);
        ILocator locator = (ILocator)smoother ?? Locator;
        foreach (var sample in Phantom.Samples())
        {
            tamper?.Invoke(sample);
            var estimates = sample.Feed(locator);
            if (!smooth)
            {
                Record(sample.Time, estimates);
            }
        }

        smoother?.Finish();
        Events = locator.Events;

        void Record(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
        {
            var truth = count++ % 10 == 0 ? Phantom.TruthAt(time) : [];
            for (int e = 0; e < truth.Length; e++)
            {
                outcomes.Add(new Outcome(time, names[e], estimates[e], estimates[e].Position - truth[e]));
            }
        }
    }

    public CatheterPhantom Phantom { get; }

    public CatheterLocator Locator { get; }

    public IReadOnlyList<StudyEvent> Events { get; }

    /// <summary>The outcomes of a span of time, for one electrode, one catheter or all.</summary>
    public Score Between(double from, double to = double.MaxValue, string subject = null) => new([.. outcomes.Where(outcome =>
        outcome.Time >= from && outcome.Time < to
        && (subject is null || outcome.Electrode == subject || outcome.Electrode.StartsWith(subject + ".", StringComparison.Ordinal)))]);

    /// <summary>Every fault is reported once, within a second of its start and its end, and nothing else is.</summary>
    public void AssertEvents(IEnumerable<StudyEvent> expected = null)
    {
        StudyEvent[] wanted = [.. expected ?? Phantom.Events];
        string found = string.Join("\n", Events);
        Assert.True(wanted.Length == Events.Count, $"Expected {wanted.Length} events, found:\n{found}");
        Assert.All(wanted, want => Assert.True(
            Events.Any(e => (e.Kind, e.Subject) == (want.Kind, want.Subject) && Math.Abs(e.Start - want.Start) <= 1
                && (want.End is null || Math.Abs((e.End ?? double.NaN) - want.End.Value) <= 1)),
            $"Missed {want}, found:\n{found}"));
    }

    internal sealed record Outcome(double Time, string Electrode, ElectrodeEstimate Estimate, Vec3? Miss);

    internal sealed record Score(Outcome[] All)
    {
        public double Located => All.Average(outcome => outcome.Miss is null ? 0 : 1);

        public double Rms => Statistics.Rms(Found.Select(outcome => outcome.Miss.Value.Length));

        public double Worst => Found.Max(outcome => outcome.Miss.Value.Length);

        public double Uncertainty => Math.Sqrt(Found.Average(outcome => outcome.Estimate.Covariance.Trace));

        public double Inside95 =>
            Found.Average(o => o.Estimate.Covariance.MahalanobisSquared(o.Miss.Value) < ChiSquare.Ellipsoid95 ? 1 : 0);

        /// <summary>The share that is over 2 mm off and outside its 99.99 % ellipsoid.</summary>
        public double Misleading =>
            Found.Average(o => o.Miss.Value.Length > 2 && o.Estimate.Covariance.MahalanobisSquared(o.Miss.Value) > 21.11 ? 1 : 0);

        private IEnumerable<Outcome> Found => All.Where(outcome => outcome.Miss is not null);

        public void AssertAll(ElectrodeStatus status) =>
            Assert.Equal([status], All.Select(outcome => outcome.Estimate.Status).Distinct());

        public void AssertGood(double rms, double located = 0.99)
        {
            Assert.InRange(Located, located, 1);
            Assert.InRange(Rms, 0, rms);
            Assert.InRange(Inside95, 0.88, 1);
            Assert.InRange(Worst, 0, 5);
        }
    }
}
