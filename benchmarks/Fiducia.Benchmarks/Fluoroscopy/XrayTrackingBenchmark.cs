using Fiducia.Fluoroscopy;
using Fiducia.Simulation.Fluoroscopy;

namespace Fiducia.Benchmarks.Fluoroscopy;

internal sealed class XrayTrackingBenchmark : IBenchmark
{
    private const double Rate = 25, Seconds = 10;

    public string Name => "xray-tracking";

    public string Description => "Tracking 512 × 512 frames on one thread, against the 25 a second at which they arrive.";

    public void Run(string[] arguments)
    {
        var options = new XrayPhantomOptions { Rate = Rate, Seconds = Seconds, Size = 512, Photons = 100 };
        Measure("first run, with compilation", options, runs: 1);
        Measure("tracking", options, runs: 3);
        Measure("lost: every frame searched whole", options with { Seconds = 3, Absent = (0.2, 3) }, runs: 3);
    }

    private static void Measure(string label, XrayPhantomOptions options, int runs)
    {
        var phantom = new XrayPhantom(options);
        XrayFrame[] frames = [.. Enumerable.Range(0, phantom.FrameCount).Select(phantom.Image)];
        void Track() => _ = Array.ConvertAll(frames, new TipTracker(phantom.Catheter, phantom.Planes).Track);
        double total = Timing.Percentile(Enumerable.Range(0, runs).Select(_ => Timing.ProcessorSeconds(Track)), 50);
        Console.WriteLine(
            $"{label}: {1e3 * total / frames.Length:0.0} ms a frame, {frames.Length / Rate / total:0.0} times as fast as they arrive");
    }
}
