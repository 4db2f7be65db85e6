using System.Diagnostics;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Benchmarks;

internal sealed class StepBenchmark : IBenchmark
{
    // By then every catheter is tracked and the code is fully compiled.
    private const double WarmUp = 15;
    private const int StepsPerBaseline = 50;

    public string Name => "catheter";

    public string Description =>
        "The filter's whole step beside a dense update on OpenBLAS, by electrodes and length. Takes study.json files too.";

    public void Run(string[] arguments)
    {
        TextbookUpdate? baseline = TextbookUpdate.IsAvailable ? new TextbookUpdate() : null;
        Console.WriteLine(baseline is null
            ? "OpenBLAS is not installed (libopenblas0 on Debian), so there is no baseline."
            : $"Baseline: {TextbookUpdate.States} states, {TextbookUpdate.Measurements} measurements, OpenBLAS with {TextbookUpdate.Kernels} kernels.");
        Console.WriteLine($"Our kernels work on {Dense.VectorWidth} doubles at once. Times are in microseconds; the period is 10,000.");
        Console.WriteLine(
            "study         electrodes  states  median    mean  99.9 %  baseline  baseline/median  baseline/mean  bytes a step");
        foreach (string path in arguments)
        {
            using var study = new StudyReader(path);
            var meter = new Meter(study.Setup, baseline);
            while (study.Read())
            {
                meter.Measure(study.Time, () => study.Feed(meter.Locator));
            }

            meter.Print(Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path)))!);
        }

        (string, PhantomOptions)[] studies = arguments.Length > 0 ? [] :
        [
            ("basic", PhantomPresets.Basic), ("mapping", PhantomPresets.Mapping), ("basket", PhantomPresets.Basket),
            ("dense", PhantomPresets.Dense with { Duration = 45 }), ("procedure", PhantomPresets.Procedure),
            ("mapping, late", PhantomPresets.Mapping with { MagneticLatency = 0.04 }),
            ("mapping x10", PhantomPresets.Mapping with { Duration = 900 }),
        ];
        foreach ((string name, PhantomOptions options) in studies)
        {
            var meter = new Meter(options.Setup, baseline);
            foreach (PhantomSample sample in new CatheterPhantom(options).Samples())
            {
                meter.Measure(sample.Time, () => sample.Feed(meter.Locator));
            }

            meter.Print(name);
        }

        Console.WriteLine($"Peak memory {Timing.PeakMegabytes():0} MB.");
    }

    private sealed class Meter(StudySetup setup, TextbookUpdate? baseline)
    {
        private readonly List<double> steps = [], updates = [];
        private long bytes;

        public CatheterLocator Locator { get; } = new(setup);

        public void Measure(double time, Action step)
        {
            long before = GC.GetAllocatedBytesForCurrentThread(), start = Stopwatch.GetTimestamp();
            step();
            double seconds = Timing.SecondsSince(start);
            if (time < WarmUp)
            {
                return;
            }

            bytes += GC.GetAllocatedBytesForCurrentThread() - before;
            steps.Add(1e6 * seconds);
            if (baseline is not null && steps.Count % StepsPerBaseline == 0)
            {
                updates.Add(1e6 * Timing.Compare(1, baseline.Run)[0]);
            }
        }

        public void Print(string name)
        {
            double median = Timing.Percentile(steps, 50), mean = steps.Average(), update = Statistics.Median(updates);
            int states = Locator.Filter.State.Fast.Dimension + Locator.Filter.State.Slow.Dimension;
            Console.WriteLine($"{name,-13} {setup.Electrodes.Count(),10} {states,7} {median,7:0} {mean,7:0} {Timing.Percentile(steps, 99.9),7:0}"
                + $" {update,9:0} {update / median,16:0.0} {update / mean,14:0.0} {bytes / (double)steps.Count,13:0.#}");
        }
    }
}
