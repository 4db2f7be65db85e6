using System.CommandLine;
using System.Diagnostics;

namespace Fiducia.Cli.Running;

/// <summary>
/// The user's side of one run: results on stdout; progress, warnings and errors on stderr; Ctrl-C. Safe across threads.
/// </summary>
internal sealed class Terminal : InvocationConfiguration
{
    public const double UsualSecondsBetweenLogLines = 5;

    private const int BarWidth = 24;

    private readonly Lock gate = new();
    private long lastProgress = Stopwatch.GetTimestamp();
    private int progressLength;

    public Terminal(TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        (Output, Error, Cancellation) = (output, error, cancellation);
        EnableDefaultExceptionHandler = false;
    }

    public CancellationToken Cancellation { get; }

    /// <summary>A person is watching, so progress redraws one line. A log gets a line now and then.</summary>
    public bool IsInteractive { get; init; }

    /// <summary>How often a log gets a line of progress. A program that draws its own bar asks for more.</summary>
    public double SecondsBetweenLogLines { get; init; } = UsualSecondsBetweenLogLines;

    public void Say(string line) => Write(Output, line);

    public void Note(string line) => Write(Error, line);

    public void Warn(string message) => Note($"warning: {message}");

    public void Fail(string message) => Note($"error: {message}");

    /// <summary>Shows the share done, from 0 to 1. Cheap enough to call for every sample.</summary>
    public void ShowProgress(string label, double share)
    {
        if (Stopwatch.GetElapsedTime(lastProgress).TotalSeconds < (IsInteractive ? 0.1 : SecondsBetweenLogLines))
        {
            return;
        }

        lock (gate)
        {
            lastProgress = Stopwatch.GetTimestamp();
            share = share > 0 ? Math.Min(share, 1) : 0;
            if (IsInteractive)
            {
                string line = $"{label} {new string('█', (int)(share * BarWidth)).PadRight(BarWidth, '░')} {100 * share:0} %";
                Error.Write($"\r{line.PadRight(progressLength)}");
                progressLength = line.Length;
            }
            else
            {
                Error.WriteLine($"{label}: {100 * share:0} %");
            }
        }
    }

    private void Write(TextWriter writer, string line)
    {
        lock (gate)
        {
            if (progressLength > 0)
            {
                Error.Write($"\r{new string(' ', progressLength)}\r");
                progressLength = 0;
            }

            // Names come from users' files, and must not steer the terminal.
            writer.WriteLine(string.Concat(line.Select(c => char.IsControl(c) && c is not ('\n' or '\t') ? '?' : c)));
        }
    }
}
