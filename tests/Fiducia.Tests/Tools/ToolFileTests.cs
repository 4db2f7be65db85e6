using System.Text;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Tests.Tools;

public class ToolFileTests
{
    private const string Rom = "2\n0 0.0 0.0 0.0 1 0 0 0\n5 1.5 -10 9.25 0.7071 0 0.7071 0\n";

    [Fact]
    public void A_written_tool_and_the_version_1_sample_read_back()
    {
        using var temp = new TempFolder();
        ToolFile.Write(temp["tool.json"], Bodies.Mixed);
        string sample = Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "tool.json");
        foreach (string path in new[] { temp["tool.json"], sample })
        {
            ToolDefinition read = ToolFile.Read(path);
            Assert.Equal((Bodies.Mixed.Name, Bodies.Mixed.Tip, 3), (read.Name, read.Tip, read.Sensors.Count));
            foreach ((ToolSensor expected, ToolSensor actual) in Bodies.Mixed.Sensors.Zip(read.Sensors))
            {
                Assert.Equal(expected with { SensorToTool = default }, actual with { SensorToTool = default });
                Near.Equal(expected.SensorToTool, actual.SensorToTool, 1e-6, 1e-6);
            }
        }
    }

    [Fact]
    public void A_sensor_takes_the_tools_accuracy_where_it_has_none()
    {
        ToolDefinition tool = Parse("""
            {"version": 1, "accuracy": {"position_mm": 2, "angle_deg": 1},
             "sensors": [{"name": "a", "dof": 5, "position_mm": [0, 0, 0], "axis": [0, 3, 0], "accuracy": {"position_mm": 1}}]}
            """);
        Assert.Equal(
            ("probe", 1, double.DegreesToRadians(1)),
            (tool.Name, tool.Sensors[0].Accuracy.Position, tool.Sensors[0].Accuracy.Angle));
        Near.Equal(Vec3.UnitY, tool.Sensors[0].Axis);
    }

    [Theory]
    [InlineData(Rom)]
    [InlineData("My probe\r\n\r\n2\r\n0\t0\t0\t0\t1\t0\t0\t0\r\n5\t1.5\t-10\t9.25\t0.7071\t0\t0.7071\t0")]
    [InlineData("2;;;;;;;\n0;0;0;0;1;0;0;0\n5;1,5;-10;9,25;0,7071;0;0,7071;0\n")]
    public void The_text_format_gives_numbered_five_DoF_sensors(string text)
    {
        ToolSensor sensor = Parse(text).Sensors[1];
        Assert.Equal(("5", 2, new Vec3(1.5, -10, 9.25)), (sensor.Name, sensor.Angles, sensor.Position));
        Near.Equal(Vec3.UnitX, sensor.Axis);
    }

    [Fact]
    public void A_list_gives_its_tools_and_pose_pairs_give_reference_then_tool()
    {
        string list = Repository.PathOf("examples", "tools", "references", "layouts-2-to-8.txt");
        Assert.Equal(Enumerable.Range(2, 7).Select(k => $"layout {k}"), ToolFile.ReadAll(list).Select(tool => tool.Name));
        Assert.Contains("list of tools", Assert.Throws<FiduciaException>(() => ToolFile.Read(list)).Message);
        Placement second = PosePairFile.Read(Repository.PathOf("examples", "tools", "pose-pairs.txt"))[1];
        Assert.Equal(
            (new Vec3(20, -10, -260), new Vec3(-30, 30, 0)), (second.ReferenceToTracker.Position, second.ToolToReference.Position));
    }

    [Theory]
    [InlineData("3\n0 0 0 0 1 0 0 0\n1 9 0 0 1 0 0 0\n", "cut short")]
    [InlineData("1\n0 0 0 0 1 0 0 0\n1 9 0 0 1 0 0 0\n", "more rows")]
    [InlineData("0 0 0 0 1 0 0 0\n", "should start with the number")]
    [InlineData("1\n0 0 0 0 90 0 0 0\n", "quaternion")]
    [InlineData("2\n0 0 0 0 1 0 0 0\n0 9 0 0 1 0 0 0\n", "two sensors named '0'")]
    [InlineData("NDI\0\u0001\u0002", "binary NDI")]
    [InlineData("""{"version": 1, "sensors": []}""", "no sensors")]
    [InlineData("""{"version": 1, "sensors": [{"name": "a", "dof": 5, "position_mm": [0, 0, 0]}]}""", "axis or a quaternion")]
    [InlineData(
        """{"version": 1, "sensors": [{"name": "a", "dof": 5, "position_mm": [0, 0, 0], "axis": [0, 0, 0]}]}""", "not zero")]
    [InlineData("""{"version": 1, "sensors": [{"name": "a", "dof": 4, "position_mm": [0, 0, 0]}]}""", "3, 5 or 6")]
    [InlineData(
        """{"version": 1, "accuracy": {"position_mm": 0}, "sensors": [{"name": "a", "dof": 3, "position_mm": [0, 0, 0]}]}""",
        "above zero")]
    public void A_faulty_tool_is_refused_by_name(string text, string cause)
    {
        string message = Assert.Throws<FiduciaException>(() => Parse(text)).Message;
        Assert.Contains("probe.txt", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void Damaged_files_are_read_or_refused()
    {
        Fuzz.Run(Rom, bytes => ToolFile.Read(new MemoryStream(bytes), "fuzz"));
        Fuzz.Run(Example("shaver.json"), bytes => ToolPrediction.For(ToolFile.Read(new MemoryStream(bytes), "fuzz")));
        Fuzz.Run(Example("pose-pairs.txt"), bytes => PosePairFile.Read(new MemoryStream(bytes), "fuzz"));

        using var temp = new TempFolder();
        Array.ForEach(["endoscope.json", "cranial-reference.json"], name => temp.Write(name, Example(name)));
        Fuzz.Run(Example("endoscope-design.json"), bytes => new DesignFile(temp.Write("design.json", bytes)).Read(default));
        Fuzz.Run("1\nendoscope.json\n", bytes => _ = ToolFile.ReadAll(temp.Write("list.txt", bytes)).ToList());

        static string Example(string name) => File.ReadAllText(Repository.PathOf("examples", "tools", name));
    }

    private static ToolDefinition Parse(string text) => ToolFile.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), "probe.txt");
}
