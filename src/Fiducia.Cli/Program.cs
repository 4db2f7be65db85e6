using System.Runtime.InteropServices;
using System.Text;
using Fiducia.Cli;
using Fiducia.Jobs;

// Work that does not stop within this time of Ctrl-C is abandoned, and its unfinished files are removed.
var grace = TimeSpan.FromSeconds(3);

WarmUp.Start();
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var stop = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return FiduciaCommand.Run(args, new Terminal(Console.Out, Console.Error, stop.Token)
{
    IsInteractive = !Console.IsErrorRedirected,
    SecondsBetweenLogLines =
        Environment.GetEnvironmentVariable("FIDUCIA_PROGRESS") == "often" ? 0.25 : Terminal.UsualSecondsBetweenLogLines,
});

void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    TimeSpan wait = stop.IsCancellationRequested ? TimeSpan.Zero : grace;
    new Thread(() =>
    {
        Thread.Sleep(wait);
        OutputFolder.AbandonAll();
        Environment.Exit(ExitCode.Interrupted);
    })
    { IsBackground = true }.Start();
    stop.Cancel();
}
