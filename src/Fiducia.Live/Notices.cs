using System.Diagnostics;

namespace Fiducia.Live;

/// <summary>Seconds on a clock that never steps.</summary>
internal static class Wall
{
    public static double Now => Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency;
}

/// <summary>Warnings for the terminal and the page. Each is told once a minute at most, so no peer can flood them.</summary>
internal sealed class Notices(Action<string> print)
{
    private const int MaxKept = 100, MaxLength = 600;
    private const double QuietSeconds = 60;

    private readonly List<(string Text, double At, bool IsOver)> told = [];

    /// <summary>Those that were not withdrawn.</summary>
    public (string Text, double At)[] Standing
    {
        get
        {
            lock (told)
            {
                return [.. told.Where(notice => !notice.IsOver).Select(notice => (notice.Text, notice.At))];
            }
        }
    }

    /// <summary>Says that what a warning described has ended. It stands again if it is repeated.</summary>
    public void Withdraw(string text)
    {
        lock (told)
        {
            if (told.FindIndex(notice => notice.Text == text) is >= 0 and var index)
            {
                told[index] = told[index] with { IsOver = true };
            }
        }
    }

    public void Warn(string text)
    {
        text = text.Length > MaxLength ? text[..MaxLength] + "…" : text;
        lock (told)
        {
            int same = told.FindIndex(notice => notice.Text == text);
            int replaced = same >= 0 ? same : told.Count == MaxKept ? 0 : -1;
            if (replaced >= 0)
            {
                if (Wall.Now - told[replaced].At < QuietSeconds)
                {
                    told[replaced] = told[replaced] with { IsOver = told[replaced].IsOver && same < 0 };
                    return;
                }

                told.RemoveAt(replaced);
            }

            told.Add((text, Wall.Now, false));
        }

        print(text);
    }
}
