using Fiducia.Magnetometers;
using Fiducia.Numerics;
using Fiducia.Simulation.Magnetometers;

namespace Fiducia.Benchmarks;

internal sealed class ArrayErrorsBenchmark : IBenchmark
{
    // A run's errors lie mostly in a few bends of the whole helmet, so χ² needs many runs to settle.
    private const int Seeds = 6, ManySeeds = 50;

    public string Name => "array-errors";

    public string Description => "How a 64-magnetometer array degrades under wrong models and noise, and whether it says so.";

    public void Run(string[] arguments)
    {
        var helmet = new HelmetOptions { Sensors = 64 };
        HelmetOptions size = helmet with { CoilSizeError = 0.05 }, axes = helmet with { AxisError = double.DegreesToRadians(1) };
        HelmetOptions strengths = helmet with { StrengthError = 0.02 };
        Console.WriteLine($"| Case, {Seeds} seeds | mm | expected mm | degrees | gains % | χ² (3 is right) | status |");
        Locate($"No error, {ManySeeds} seeds", helmet, new(), ManySeeds);
        Locate("No error", helmet, new());
        Locate("Ten times the noise", helmet with { NoisePicotesla = 2 }, new());
        Locate("Coils 5 % larger", size, new());
        Locate("with --fit-coil-size", size, new() { FitCoilSize = true });
        Locate("Axes off by 1°", axes, new());
        Locate("with --fit-axes", axes, new() { FitAxes = true });
        Locate("Coil strengths off by 2 %", strengths, new());
        Locate("with --fit-coil-strengths", strengths, new() { FitCoilStrengths = true });
        Locate("Five faulty channels, no design", helmet with { Faults = true, HasDesign = false }, new());
        Locate("One axis", helmet with { Axes = [SensorAxis.Z] }, new());
        Locate("Six external sources", helmet with { Coil = null, ExternalSources = 6 }, new());
        Track("Tracking 24, own coils", helmet with { Sensors = 24, Sweeps = 3 });
        Track("Tracking 64, four external sources", helmet with { Coil = null, ExternalSources = 4, Sweeps = 15 });
    }

    private static void Locate(string name, HelmetOptions helmet, ArrayOptions options, int seeds = Seeds) => Print(name, helmet, seeds, phantom =>
        [new TrackedFrame(
            0, ArrayLocator.Locate(phantom.Setup, phantom.Frames().SelectMany(frame => frame.Amplitudes), options).Sensors, [])]);

    private static void Track(string name, HelmetOptions helmet) => Print(name, helmet, Seeds, phantom =>
    {
        var start = new ArrayFit(phantom.Setup, ArrayTracker.FirstSweep(phantom.Setup, phantom.Frames().GetEnumerator()).Sweep, new());
        return phantom.Frames().Select(new ArrayTracker(start, new Wander(1, double.DegreesToRadians(1))).Step)
            .Where(frame => frame.Time > phantom.Schedule.SweepSeconds);
    });

    private static void Print(string name, HelmetOptions helmet, int seeds, Func<HelmetPhantom, IEnumerable<TrackedFrame>> run)
    {
        var results = (
            from seed in Enumerable.Range(1, seeds)
            let phantom = new HelmetPhantom(helmet with { Seed = seed })
            from frame in run(phantom)
            select (Errors: HelmetErrors.Of(phantom, frame.Sensors, frame.Time), frame.Sensors)).ToList();
        string Rms(Func<HelmetErrors, double> value) => $"{Statistics.Rms(results.Select(result => value(result.Errors))):G2}";
        var statuses = results.SelectMany(result => result.Sensors)
            .Select(sensor => Formats.Text.Spelling.Of(sensor.Status)).Distinct();
        Console.WriteLine($"| {name} | {Rms(e => e.Millimetres)} | {Rms(e => e.ExpectedMillimetres)} | {Rms(e => e.Degrees)} | "
            + $"{Rms(e => e.GainPercent)} "
            + $"| {results.Average(result => result.Errors.PositionChiSquare):0.0} | {string.Join(", ", statuses)} |");
    }
}
