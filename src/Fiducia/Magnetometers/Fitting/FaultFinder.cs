using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>
/// Compares each channel, or each coil, with what the fitted poses predict for it and for the others. It looks at a line's
/// strongest readings, where noise matters least, and at medians, so that a wild reading blames no one.
/// </summary>
internal sealed class FaultFinder(Couplings couplings, Wiring wiring, Prediction prediction)
{
    private const int FewestReadings = 4, UsualReadings = 8, MostReadings = 40;

    // Rough poses explain a sound line to a few per cent; a wrong line is off by about its own size.
    private const double WorstSoundMisfit = 0.25;

    // A working line's gain lies within this factor of one, and a dead one's under this share.
    private const double GainRange = 2, DeadShare = 0.1;

    // Readings within this share of a channel's largest are on its ceiling.
    private const double Ceiling = 0.9;

    /// <summary>Drops the lines that hold nothing but one value, which no fit is needed to see.</summary>
    public static void DropConstant(Couplings couplings, Wiring wiring)
    {
        foreach (int line in Enumerable.Range(0, wiring.Count).Where(wiring.Exists))
        {
            double[] readings =
                [.. wiring.Crossing.Select(crossing => wiring.At(couplings.Field, line, crossing)).Where(double.IsFinite)];
            if (readings.Length >= FewestReadings && readings.All(reading => reading == readings[0]))
            {
                wiring.Drop(line, ArrayFaultKind.Dead);
            }
        }
    }

    /// <summary>The lines that the poses do not explain.</summary>
    public List<int> Suspects() =>
        [.. Enumerable.Range(0, wiring.Count).Where(line => wiring.Exists(line) && Misfit(line, line, 1) > WorstSoundMisfit)];

    /// <summary>Corrects the suspects that are reversed or swapped, and drops those far too weak. True if anything changed.</summary>
    public bool Repair()
    {
        List<int> suspects = Suspects();
        bool changed = false;
        foreach (int line in suspects)
        {
            // A swap brings another line's readings here, which then need their own turn.
            for (int turn = 0; turn < suspects.Count && Misfit(line, line, 1) > WorstSoundMisfit && TryRepair(line, suspects); turn++)
            {
                changed = true;
            }
        }

        return changed || SwapPairs(suspects);
    }

    /// <summary>
    /// Swaps each of these lines with any other if both then fit far better. Neighbours read distant coils much alike, so
    /// the other need not look wrong by itself. True if any were swapped.
    /// </summary>
    public bool SwapPairs(IReadOnlyList<int> lines)
    {
        const int MostLines = 24;
        bool Improves(int line, int takenFor) => Misfit(line, takenFor, 1) < Math.Min(WorstSoundMisfit, Misfit(line, line, 1) / 2);
        bool changed = false;
        foreach (int line in lines.Count <= MostLines ? lines : [])
        {
            if (Enumerable.Range(0, wiring.Count).Where(
                other => wiring.Exists(other) && Improves(line, other) && Improves(other, line))
                .OrderBy(other => Misfit(line, other, 1)).ToList() is [int partner, ..])
            {
                wiring.Swap(line, partner);
                changed = true;
            }
        }

        return changed;
    }

    /// <summary>Drops the suspects that remain, unless they are so many that the fault must lie elsewhere.</summary>
    public bool DropSuspects()
    {
        double[] levels =
            [.. Enumerable.Range(0, wiring.Count).Select(line => Statistics.Rms(Readings(line, line).Select(pair => pair.Read)))];
        double typical = Statistics.Median(levels.Where(double.IsFinite));
        List<int> suspects = Suspects();
        if (3 * suspects.Count > levels.Count(double.IsFinite))
        {
            return false;
        }

        suspects.ForEach(line => wiring.Drop(line, levels[line] < DeadShare * typical ? ArrayFaultKind.Dead : ArrayFaultKind.Unexplained));
        return suspects.Count > 0;
    }

    /// <summary>
    /// Cuts off the channels whose strongest fields read clearly too low, and yet as high as the channel ever reads.
    /// True if there was one.
    /// </summary>
    public bool LimitSaturated(double leastShortfall, int leastReadings)
    {
        const double Sigmas = 6;
        bool changed = false;
        foreach (int line in Enumerable.Range(0, wiring.Count).Where(wiring.Exists))
        {
            var readings = Readings(line, line);
            if (readings.Count < FewestReadings)
            {
                continue;
            }

            // The weak readings give the true gain, which the fit may have lowered to meet the strong ones.
            double limit = Ceiling * readings.Max(pair => Math.Abs(pair.Read)), gain = WeakGain(line, readings, limit);
            bool IsCut((int Crossing, double Read, double Expected) pair)
            {
                (double read, double expected) = (pair.Read * Math.Sign(pair.Expected), gain * Math.Abs(pair.Expected));
                return read > Ceiling * limit && expected - read > Math.Max(
                    leastShortfall * expected,
                    Sigmas / wiring.At(couplings.Weight, line, pair.Crossing));
            }

            if (gain is > 1 / GainRange and < GainRange
                && readings.OrderByDescending(pair => Math.Abs(pair.Expected)).Take(leastReadings).All(IsCut))
            {
                wiring.Limit(line, limit);
                changed = true;
            }
        }

        return changed;
    }

    // One, when it is too uncertain to tell from one.
    private double WeakGain(int line, List<(int Crossing, double Read, double Expected)> readings, double limit)
    {
        var weak = readings.Where(pair => Math.Abs(pair.Read) < limit)
            .OrderByDescending(pair => Math.Abs(pair.Expected)).Take(UsualReadings).ToList();
        double gain = Statistics.Median(weak.Select(pair => pair.Read / pair.Expected));
        double strength =
            Statistics.Median(weak.Select(pair => Math.Abs(pair.Expected) * wiring.At(couplings.Weight, line, pair.Crossing)));
        return Math.Abs(gain - 1) * strength < 3 ? 1 : gain;
    }

    private bool TryRepair(int line, List<int> suspects)
    {
        (int other, int sign) = suspects.SelectMany(suspect => new[] { (Line: suspect, Sign: 1), (Line: suspect, Sign: -1) })
            .Where(match => match.Line == line || Misfit(match.Line, match.Line, 1) is not <= WorstSoundMisfit)
            .MinBy(match => Misfit(line, match.Line, match.Sign) is var misfit && double.IsNaN(misfit) ? double.MaxValue : misfit);
        if (Misfit(line, other, sign) < Math.Min(WorstSoundMisfit, Misfit(line, line, 1) / 2))
        {
            if (sign < 0)
            {
                wiring.Reverse(line);
            }

            if (other != line)
            {
                wiring.Swap(line, other);
            }

            return true;
        }

        if (Statistics.Median(Strongest(line, line).Select(pair => Math.Abs(pair.Read / pair.Expected))) < DeadShare)
        {
            wiring.Drop(line, ArrayFaultKind.Dead);
            return true;
        }

        return false;
    }

    // The median relative error when a line's readings are taken for another's, at the best plausible gain; NaN if too few.
    private double Misfit(int line, int takenFor, int sign)
    {
        var readings = Strongest(line, takenFor);
        double gain = sign * Math.Clamp(
            Statistics.Median(readings.Select(pair => sign * pair.Read / pair.Expected)),
            1 / GainRange,
            GainRange);
        return readings.Count < FewestReadings ? double.NaN : Statistics.Median(readings.Select(
            pair => Math.Abs(pair.Read - gain * pair.Expected) / Math.Max(Math.Abs(pair.Read), Math.Abs(gain * pair.Expected))));
    }

    private List<(int Crossing, double Read, double Expected)> Strongest(int line, int takenFor)
    {
        var readings = Readings(line, takenFor);
        return [.. readings.OrderByDescending(pair => Math.Max(Math.Abs(pair.Read), Math.Abs(pair.Expected)))
            .Take(Math.Clamp(readings.Count / 4, UsualReadings, MostReadings))];
    }

    private List<(int Crossing, double Read, double Expected)> Readings(int line, int takenFor)
    {
        List<(int, double, double)> readings = [];
        foreach (int crossing in wiring.Crossing)
        {
            (double read, double expected) =
                (wiring.At(couplings.Field, line, crossing), wiring.At(prediction.Field, takenFor, crossing));
            if (double.IsFinite(read + expected) && expected != 0)
            {
                readings.Add((crossing, read, expected));
            }
        }

        return readings;
    }
}
