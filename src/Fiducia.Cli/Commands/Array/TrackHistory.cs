using Fiducia.Magnetometers;
using Fiducia.Numerics;

namespace Fiducia.Cli.Commands;

/// <summary>How far each tracked sensor has moved from the first sweep, thinned as it grows so that its memory is bounded.</summary>
internal sealed class TrackHistory(ArraySolution first, double firstSweepEnd)
{
    private const int MostKept = 600, MostLines = 8;

    private List<(double Time, double[] Shifts, double Sigma)> kept = [];
    private int stride = 1;

    public int Frames { get; private set; }

    /// <summary>How many times a sensor that the first sweep located had no pose.</summary>
    public int Lost { get; private set; }

    public double LargestShift { get; private set; }

    public void Add(TrackedFrame frame)
    {
        double[] shifts = [.. frame.Sensors.Zip(first.Sensors, (now, then) =>
            (now.SensorToHelmet?.Pose.Position - then.SensorToHelmet?.Pose.Position)?.Length ?? double.NaN)];
        Lost += frame.Sensors.Zip(first.Sensors)
            .Count(pair => pair.First.SensorToHelmet is null && pair.Second.SensorToHelmet is not null);

        // Until every coil has been seen, the filter is still learning the gains.
        LargestShift = frame.Time < firstSweepEnd ? 0 : shifts.Where(double.IsFinite).Append(LargestShift).Max();
        if (Frames++ % stride == 0)
        {
            kept.Add((frame.Time, shifts, ArrayLocateCommand.TypicalSigmas(frame.Sensors).Millimetres));
        }

        if (kept.Count > MostKept)
        {
            (kept, stride) = ([.. kept.Where((_, i) => i % 2 == 0)], 2 * stride);
        }
    }

    public void AddTo(ReportPage page)
    {
        double[] times = [.. kept.Select(frame => frame.Time)];
        var farthest = first.Sensors.Index()
            .OrderByDescending(sensor => kept.Max(frame => frame.Shifts[sensor.Index])).Take(MostLines);
        var time = new { title = "time (s)" };
        page.Figure("Largest shift", $"{LargestShift:G3} mm", "from the first sweep")
            .Figure(
                "Expected error",
                $"{Statistics.Median(kept.Select(frame => frame.Sigma).Where(double.IsFinite)):G2} mm",
                "RMS, in the median frame")
            .Figure("Frames", $"{Frames}", $"{Lost} poses lost")
            .Chart(
                "Shift from the first sweep",
                farthest.Select(sensor => new
                {
                    name = sensor.Item.Name,
                    mode = "lines",
                    x = times,
                    y = kept.Select(frame => frame.Shifts[sensor.Index]),
                }),
                new { xaxis = time, yaxis = new { title = "mm" } },
                "The sensors that moved most.")
            .Chart(
                "Expected error",
                [new { mode = "lines", x = times, y = kept.Select(frame => frame.Sigma) }],
                new { xaxis = time, yaxis = new { title = "mm", type = "log", dtick = "D2", tickformat = "~g" } },
                "The root mean square over the sensors.");
    }
}
