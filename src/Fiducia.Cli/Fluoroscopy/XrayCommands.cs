using System.CommandLine;

namespace Fiducia.Cli.Fluoroscopy;

internal static class XrayCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("xray", "A catheter's tip in 3-D from biplane X-ray.")
        {
            XrayTrackCommand.Create(),
            XrayInspectCommand.Create(),
            XraySimulateCommand.Create(),
        },
    ];
}
