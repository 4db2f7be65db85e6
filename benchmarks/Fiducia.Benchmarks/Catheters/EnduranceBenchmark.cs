using Fiducia.Catheters;
using Fiducia.Estimation;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Benchmarks;

internal sealed class EnduranceBenchmark : IBenchmark
{
    private const int Periods = 8;

    public string Name => "catheter-endurance";

    public string Description => "Accuracy, covariance and memory through a simulated mapping study of 4 hours, or of the hours given.";

    public void Run(string[] arguments)
    {
        double duration = 3600 * (arguments.Length > 0 ? double.Parse(arguments[0], null) : 4), next = duration / Periods;
        PhantomOptions study = PhantomPresets.Mapping with { Duration = duration + 0.02 };
        var locator = new CatheterLocator(study.Setup);
        (double rows, double located, double squares, double inside, double worst) = (0, 0, 0, 0, 0);
        Console.WriteLine("minutes  located  RMS mm  worst mm  inside 95 %  positive definite  events  heap MB  peak MB");
        foreach (PhantomSample sample in new CatheterPhantom(study).Samples())
        {
            ReadOnlySpan<ElectrodeEstimate> estimates = sample.Feed(locator);
            for (int e = 0; sample.Time >= 30 && e < estimates.Length; e++, rows++)
            {
                if (estimates[e].Position - sample.Truth[e] is { } miss)
                {
                    (located, squares, worst) = (located + 1, squares + miss.LengthSquared, Math.Max(worst, miss.Length));
                    inside += estimates[e].Covariance.MahalanobisSquared(miss) < ChiSquare.Ellipsoid95 ? 1 : 0;
                }
            }

            if (sample.Time >= next)
            {
                JointState state = locator.Filter.State;
                bool definite = Cholesky.TryFactor(state.Fast.Covariance.Clone()) && Cholesky.TryFactor(state.Slow.Covariance.Clone());
                Console.WriteLine($"{sample.Time / 60,7:0} {located / rows,8:0.000} {Math.Sqrt(squares / located),7:0.000} {worst,9:0.0} {inside / located,12:0.000}"
                    + $" {definite,18} {locator.Events.Count,7} {GC.GetTotalMemory(true) / 1e6,8:0.0} {Timing.PeakMegabytes(),8:0}");
                (rows, located, squares, inside, worst, next) = (0, 0, 0, 0, 0, next + duration / Periods);
            }
        }

        Console.WriteLine(string.Join('\n', locator.Events));
    }
}
