using System.CommandLine;

namespace Fiducia.Cli.HeartRate;

internal static class HeartCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("heart", "Heart rate from ECG, pulse oximetry and pressure.")
        {
            HeartRateCommand.Create(),
            HeartSimulateCommand.Create(),
        },
    ];
}
