using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Simulation.Distortion;

namespace Fiducia.Benchmarks.Distortion;

internal sealed class TrackerBenchmark : IBenchmark
{
    private const int Rows = 4000, Rounds = 15;

    public string Name => "tracker";

    public string Description => "The automatic fit of 4,000 and 40,000 pairs, and correction against a plain scalar evaluation.";

    public void Run(string[] arguments)
    {
        var phantom = new TrackerPhantom(1, metal: 2);
        PosePair[] pairs = phantom.Freehand(10 * Rows);
        DistortionModel.Fit(pairs[..200], Freedom.Axis);
        (_, double few) = Fit(pairs[..Rows]);
        (DistortionModel large, double many) = Fit(pairs);
        Console.WriteLine(
            $"Ten times the pairs cost {many / few:0.0} times the processor time; peak memory {Timing.PeakMegabytes():0} MB");
        Compare(large, [.. phantom.Freehand(1000).Select(pair => pair.Measured)]);
    }

    private static (DistortionModel Model, double ProcessorSeconds) Fit(PosePair[] pairs)
    {
        DistortionFit fit = null!;
        double processor = 0;
        double seconds = Timing.Seconds(() => processor = Timing.ProcessorSeconds(() => fit = DistortionModel.Fit(pairs, Freedom.Axis)));
        Console.WriteLine(
            $"Fit of {pairs.Length} pairs: {seconds:0.0} s on {Environment.ProcessorCount} cores, {processor:0.0} s of processor time; " +
            $"{fit.Chosen.Terms} terms; {fit.RawRmsMm:0.00} mm falls to {fit.HeldOutRmsMm:0.00}");
        return (fit.Model, processor);
    }

    private static void Compare(DistortionModel model, Pose[] poses)
    {
        var plain = new DistortionModel(new PlainErrorField(model.Field), model.Uncertainty, model.TrackerToReference);
        double[] micros = [.. Timing.Compare(Rounds, () => CorrectAll(model, poses), () => CorrectAll(plain, poses), () =>
            Array.ForEach(poses, pose => model.Distort(pose)))
            .Select(seconds => 1e6 * seconds / poses.Length)];
        long before = GC.GetAllocatedBytesForCurrentThread();
        CorrectAll(model, poses);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Console.WriteLine(
            $"Correct: {micros[0]:0.0} µs a pose, {micros[1] / micros[0]:0.0} times faster than plain " +
            $"({micros[1]:0.0} µs); {allocated} bytes allocated");
        Console.WriteLine($"Distort: {micros[2]:0.00} µs a pose");
    }

    private static void CorrectAll(DistortionModel model, Pose[] poses)
    {
        foreach (Pose pose in poses)
        {
            model.Correct(pose);
        }
    }
}
