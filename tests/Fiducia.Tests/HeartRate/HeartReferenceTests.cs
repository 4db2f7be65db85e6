using Fiducia.Formats.Tables;
using Fiducia.Formats.Waveforms;
using Fiducia.Formats.Wfdb;
using Fiducia.HeartRate;

namespace Fiducia.Tests.HeartRate;

/// <summary>Real recordings of the reference data, against their labels and the experts' verdicts.</summary>
public class HeartReferenceTests
{
    [Theory]
    [InlineData("mitdb/100", 99.95, 0.3)]
    [InlineData("mitdb/108", 99.8, 1)]
    [InlineData("mitdb/203", 99.2, 2.5)]
    [InlineData("nstdb/119e00", 95, 4)]
    public void Labelled_beats_are_found(string record, double leastF1, double mostError)
    {
        var run = HeartRun.Of(Signals($"{record}.hea"));
        run.Truth = [.. WfdbAnnotations.ReadBeats(Repository.Data("heart", $"{record}.atr"), null).Beats.Select(beat => beat.Time)];
        int hits = run.Truth.Count(time => run.Beats.Exists(found => Math.Abs(found - time) <= 0.15));
        Assert.InRange(200.0 * hits / (run.Truth.Length + run.Beats.Count), leastF1, 100);
        Assert.InRange(run.RateErrors().Average(), 0, mostError);
        var scores = run.Rates.Select(sample => (sample.Rate - run.TrueRateAt(sample.Time)) / sample.RateDeviation).OfType<double>();
        Assert.InRange(scores.Average(score => Math.Abs(score) < 1.96 ? 1.0 : 0), 0.8, 1);
    }

    /// <summary>The challenge's definitions: 4 s without a beat, 5 beats under 40 a minute, 17 beats over 140.</summary>
    [Theory]
    [InlineData("a142s", true)]
    [InlineData("a385l", true)]
    [InlineData("a171l", false)]
    [InlineData("a178s", false)]
    [InlineData("a670s", true)]
    [InlineData("a377l", false)]
    [InlineData("a462s", false)]
    [InlineData("b187l", true)]
    [InlineData("b269l", true)]
    [InlineData("b389l", false)]
    [InlineData("b486s", false)]
    [InlineData("t118s", true)]
    [InlineData("t251l", true)]
    public void Alarms_agree_with_the_experts(string record, bool verdict)
    {
        double[] beats = [.. HeartRun.Of(Signals($"cinc2015/{record}.hea")).Beats.Where(time => time is > 284 and < 300)];
        IEnumerable<double> Rates(int count) => beats.Zip(beats.Skip(count - 1), (first, last) => 60 * (count - 1) / (last - first));
        Assert.Equal(verdict, record[0] switch
        {
            'a' => beats.Append(300).Zip(beats.Prepend(284), (next, last) => next - last).Max() >= 4,
            'b' => Rates(Math.Min(5, beats.Length)).Min() < 40,
            _ => Rates(17).Max() > 140,
        });
    }

    [Theory]
    [InlineData("0018")]
    [InlineData("0115")]
    [InlineData("0149")]
    public void A_spoilt_pleth_does_not_move_the_rate(string record)
    {
        var signals = Signals($"capnobase/{record}_8min_signal.csv", rate: 300);
        var ((channel, pleth), ecg) = (signals[0], signals[1]);
        var clean = HeartRun.Of(signals);
        Func<int, double>[] spoilers = [i => pleth[Math.Min(i, pleth.Length / 4)], _ => 0, i => pleth[i / 2]];
        foreach (var spoil in spoilers)
        {
            var run = HeartRun.Of([(channel, [.. Enumerable.Range(0, pleth.Length).Select(spoil)]), ecg]);
            var changes = run.Rates.Zip(clean.Rates, (spoilt, good) => spoilt.Rate - good.Rate).OfType<double>().ToList();
            Assert.InRange(changes.Count / (double)clean.Rates.Count(sample => sample.Rate is not null), 0.99, 1);
            Assert.InRange(changes.Average(Math.Abs), 0, 0.2);
        }
    }

    [Theory]
    [InlineData("DATA_01_TYPE01")]
    [InlineData("DATA_09_TYPE02")]
    public void A_runners_wrist_gives_the_rate_of_the_ecg_or_none(string record)
    {
        var signals = Signals($"wrist/{record}.csv.gz", rate: 125);
        var (ecg, wrist) = (HeartRun.Of(signals[..1]), HeartRun.Of(signals[1..]));
        var errors = wrist.Rates.Zip(ecg.Rates, (found, truth) => found.Rate - truth.SmoothedRate).OfType<double>().ToList();
        Assert.InRange(errors.Count, 100, 310);
        Assert.InRange(errors.Count(error => Math.Abs(error) > 10), 0, errors.Count / 20);
    }

    private static (HeartChannel, double[])[] Signals(string name, double? rate = null)
    {
        using var recording = HeartRecording.Open(Repository.Data("heart", name), rate, new TableOptions());
        var reader = recording.Waveforms!;
        return
        [
            .. from pair in reader.Signals.Zip(reader.ReadAll())
               let signal = pair.First
               let kind = HeartChannelNames.KindOf(signal.Name)
               where kind is not null
               select (new HeartChannel { Name = signal.Name, Kind = kind.Value, SampleRate = signal.Rate, Unit = signal.Unit }, pair.Second),
        ];
    }
}
