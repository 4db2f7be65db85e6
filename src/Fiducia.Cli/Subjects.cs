using System.CommandLine;
using Fiducia.Cli.Catheters;
using Fiducia.Cli.Distortion;
using Fiducia.Cli.Fluoroscopy;
using Fiducia.Cli.HeartRate;
using Fiducia.Cli.Live;
using Fiducia.Cli.Magnetometers;
using Fiducia.Cli.Tools;

namespace Fiducia.Cli;

/// <summary>Every command, in the order of the help. Building them all takes longer than a small analysis.</summary>
internal static class Subjects
{
    /// <summary>The command that the words name, or else all that they could go on to name.</summary>
    public static Command[] Create(string[] words) => Chosen(words.ElementAtOrDefault(0),
        new("demo", () => DemoCommand.Create()),
        Subject("catheter", "Locates catheters from impedance and magnetic measurements.", words,
            new("simulate", () => CatheterSimulateCommand.Create()),
            new("import", () => CatheterImportCommand.Create()),
            new("locate", () => CatheterLocateCommand.Create()),
            new("shell", () => CatheterShellCommand.Create()),
            new("calibrate", () => CatheterCalibrateCommand.Create())),
        Subject("tracker", "Measures and corrects an electromagnetic tracker's distortion.", words,
            new("assess", () => TrackerAssessCommand.Create()),
            new("fit", () => TrackerFitCommand.Create()),
            new("correct", () => TrackerCorrectCommand.Create()),
            new("convert", () => TrackerConvertCommand.Create()),
            new("simulate", () => TrackerSimulateCommand.Create())),
        Subject("tool", "Calibrate, track, register and design tracked tools.", words,
            new("track", () => new ToolTrackCommand().Create()),
            new("pivot", () => new ToolPivotCommand().Create()),
            new("chain", () => new ToolChainCommand().Create()),
            new("landmarks", () => new ToolLandmarksCommand().Create()),
            new("register", () => new ToolRegisterCommand().Create()),
            new("predict", () => new ToolPredictCommand().Create()),
            new("simulate", () => new ToolSimulateCommand().Create()),
            new("optimize", () => new ToolOptimizeCommand().Create())),
        Subject("xray", "A catheter's tip in 3-D from biplane X-ray.", words,
            new("track", () => XrayTrackCommand.Create()),
            new("inspect", () => XrayInspectCommand.Create()),
            new("simulate", () => XraySimulateCommand.Create())),
        Subject("array", "Magnetometer arrays that locate their own sensors.", words,
            new("locate", () => ArrayLocateCommand.Create()),
            new("track", () => ArrayTrackCommand.Create()),
            new("simulate", () => ArraySimulateCommand.Create())),
        Subject("heart", "Heart rate from ECG, pulse oximetry and pressure.", words,
            new("rate", () => HeartRateCommand.Create()),
            new("simulate", () => HeartSimulateCommand.Create())),
        new("serve", () => ServeCommand.Create()),
        new("replay", () => ReplayCommand.Create()));

    private static Entry Subject(string name, string description, string[] words, params Entry[] commands) => new(name, () =>
    {
        var subject = new Command(name, description);
        Array.ForEach(Chosen(words.ElementAtOrDefault(1), commands), subject.Add);
        return subject;
    });

    private static Command[] Chosen(string? word, params Entry[] entries) =>
        Array.Find(entries, entry => entry.Name == word) is { } named
            ? [named.Create()]
            : Array.ConvertAll(entries, entry => entry.Create());

    private sealed record Entry(string Name, Func<Command> Create);
}
