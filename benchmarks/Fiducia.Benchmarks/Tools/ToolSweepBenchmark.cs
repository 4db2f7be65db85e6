using Fiducia.Geometry;
using Fiducia.Simulation.Distortion;
using Fiducia.Tools;
using static Fiducia.Benchmarks.Tools.ToolBench;

namespace Fiducia.Benchmarks.Tools;

internal sealed class ToolSweepBenchmark : IBenchmark
{
    public string Name => "tool-sweep";

    public string Description => "The thesis's 9³ × 5³ sweep of a two-sensor tool, on one core and on two; and one live sample.";

    public void Run(string[] arguments)
    {
        var design = new ToolDesign("shaver", Example("shaver.json"), Example("cranial-reference.json"));
        var poses = PoseSet.Sweep(
            new Pose(TrackerPhantom.Centre, default), new PoseRange(default, All(100), All(Math.PI / 2)), 25, Math.PI / 4);
        foreach (TrackerEnvironment room in new[] { Phantom("distorted", metal: 1), TrackerEnvironment.Undistorted })
        {
            double[] seconds = Timing.Compare(9, () => Sweep(threads: 1), () => Sweep(threads: 2));
            Console.WriteLine($"{room.Name}: {poses.Count} poses in {seconds[0]:0.000} s on one core and {seconds[1]:0.000} s on two: "
                + $"{seconds[0] / seconds[1]:0.00} times as fast");

            void Sweep(int threads) => DesignSimulator.Run(design, room, poses, new SimulationOptions { Threads = threads });
        }

        TimeOneSample(design);
    }

    private static void TimeOneSample(ToolDesign design)
    {
        const int Samples = 100_000;
        var tracker = new ToolTracker(design.Tool, new() { Reference = design.Reference });
        var room = new Pose(TrackerPhantom.Centre, Rotation.FromRotationVector(new Vec3(0.3, -0.8, 0.5)));
        Pose?[] tool = [.. design.Tool.Sensors.Select(sensor => room * sensor.SensorToTool)];
        Pose?[] reference = [.. design.Reference!.Sensors.Select(sensor => room * sensor.SensorToTool)];
        double seconds = Timing.Compare(5, Track)[0];
        long before = GC.GetAllocatedBytesForCurrentThread();
        Track();
        Console.WriteLine($"tracking a tool against a reference: {1e6 * seconds / Samples:0.0} µs and "
            + $"{(GC.GetAllocatedBytesForCurrentThread() - before) / Samples} bytes a sample");

        void Track()
        {
            for (int i = 0; i < Samples; i++)
            {
                tracker.Track(tool, reference);
            }
        }
    }
}
