using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Benchmarks.Tools.ToolBench;

namespace Fiducia.Benchmarks.Tools;

/// <summary>
/// Tries each design rule of Fischer's thesis as a pair of designs, and prints a Markdown table of their tip errors.
/// </summary>
internal sealed class ToolRulesBenchmark : IBenchmark
{
    private const int Poses = 20_000;

    public string Name => "tool-rules";

    public string Description => "The thesis's design rules, in the tracker phantom's rooms or in the model files given.";

    public void Run(string[] arguments)
    {
        TrackerEnvironment[] rooms =
            [
                TrackerEnvironment.Undistorted,
                .. arguments.Length > 0 ? arguments.Select(FromFile) : [Phantom("metal 1", 1), Phantom("metal 3", 3)],
            ];

        // The workspace of examples/tools/reference-design.json.
        Vec3 centre = rooms[1].Model!.Uncertainty.Box.BoxToTracker.Position;
        var reference = new PoseRange(new Pose(centre, default), new Vec3(40, 40, 30), All(Math.PI / 4));
        Console.WriteLine($"| Change | {string.Join(" | ", rooms.Select(room => room.Name))} |");
        foreach ((string change, ToolDesign before, ToolDesign after) in Rules())
        {
            Print(change, before, after, turn: 90);
        }

        // Where the thesis expects most of its thin plate: a tool whose sensors point nearly as the reference's do.
        ToolDefinition cranial = Example("cranial-reference.json");
        var alike = new ToolDesign("", Shifted(cranial, sensor => -0.8 * sensor.Position), cranial);
        Print("Thin plate off → on, tool's axes within 15° of the reference's", alike, alike with { ThinPlate = true }, turn: 15);

        void Print(string change, ToolDesign before, ToolDesign after, double turn)
        {
            var tip = new PoseRange(default, new Vec3(50, 50, 40), All(double.DegreesToRadians(turn)));
            var poses = PoseSet.Random(reference, tip, Poses, new SeededRandom(1, stream: -1));
            var cells = rooms.Select(room => DesignSimulator.Compare([before, after], room, poses, new SimulationOptions()))
                .Select(pair => $"{pair[0].Summary().Tip.Rms:0.00} → {pair[1].Summary().Tip.Rms:0.00}");
            Console.WriteLine($"| {change} | {string.Join(" | ", cells)} |");
        }
    }

    private static IEnumerable<(string Change, ToolDesign Before, ToolDesign After)> Rules()
    {
        ToolDefinition shaver = Example("shaver.json"), cranial = Example("cranial-reference.json");
        ToolDefinition four = Example("references/four-sensors.json");
        ToolDefinition longShaver = Shifted(shaver, sensor => sensor == shaver.Sensors[1] ? -60 * sensor.Axis : default);
        ToolDefinition compact = Shifted(Example("dynamic-reference.rom"), _ => 75 * Vec3.UnitY);

        yield return ("Reference 200 → 150 mm wide", Against(Example("references/layout-3.json")), Against(cranial));
        yield return (
            "Its second sensor along → across the baseline", Against(Example("references/layout-2.json")), Against(cranial));
        yield return ("Its centroid 75 → 0 mm from the work", Against(Example("references/layout-5.json")), Against(cranial));
        yield return ("A compact reference 75 mm away → the cranial one", Against(compact), Against(cranial));
        yield return ("Reference with two → four sensors", Against(cranial), Against(four));
        yield return ("Shaver's second sensor 70 → 10 mm past the bend", Using(longShaver), Using(shaver));
        yield return ("Pointer's one sensor 50 → 10 mm from the tip", Using(Pointer(50)), Using(Pointer(10)));
        yield return ("Pointer with one → two sensors", Using(Pointer(15)), Using(Pointer(10, 20)));
        yield return ("Pointer's sensors 80 → 10 mm apart", Using(Pointer(10, 90)), Using(Pointer(10, 20)));
        yield return ("Thin plate off → on, two reference sensors", Against(cranial), Against(cranial) with { ThinPlate = true });
        yield return ("Thin plate off → on, four reference sensors", Against(four), Against(four) with { ThinPlate = true });

        ToolDesign Against(ToolDefinition reference) => new("", shaver, reference);
        ToolDesign Using(ToolDefinition tool) => new("", tool, cranial);
    }

    private static ToolDefinition Pointer(params double[] distances) =>
        new()
        {
            Name = "pointer",
            Sensors = [.. distances.Select(distance => ToolSensor.Coil($"{distance}", -distance * Vec3.UnitZ, Vec3.UnitZ))],
        };

    private static ToolDefinition Shifted(ToolDefinition body, Func<ToolSensor, Vec3> shift) =>
        body with
        {
            Sensors =
            [
                .. body.Sensors.Select(sensor => sensor with { SensorToTool = sensor.SensorToTool.Moved(shift(sensor), default) }),
            ],
        };
}
