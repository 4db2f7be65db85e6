using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;

namespace Fiducia.Jobs.Catheters;

/// <summary><c>fiducia catheter calibrate</c>: fits the field to still readings at known places.</summary>
public static class CatheterCalibrateJob
{
    // Neighbouring rows are near each other, so they are held out together: in runs of this many, over this many fits.
    private const int LongestRun = 8, Folds = 10;

    // Of the held-out pairs: the share that should be located, and inside their 95 % ellipsoids.
    private const double EnoughLocated = 0.9, EnoughInside = 0.8;

    /// <summary>Writes field.json and held-out.csv, and positions.csv if the options name readings.</summary>
    /// <param name="pairs">A table with x_mm, y_mm, z_mm and a column for each channel.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static CatheterCalibrateResult Run(
        string pairs, string output, CatheterCalibrateOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("catheter calibrate", pairs, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static CatheterCalibrateResult Run(JobContext job, CatheterCalibrateOptions options)
    {
        var table = PairsTable.Read(job.Input, job.Tables(options.Columns), options.Channels);
        using TableReader? readings = options.Locate is { } path ? TableReader.Open(path, job.Tables(null)) : null;
        readings?.RequireAll(table.Channels);
        FieldCalibration calibration = Fit(job, table);
        FieldFile.Write(job.Output.PathFor("field.json"), calibration.Field);
        (CalibrationPair Pair, ElectrodeEstimate Estimate)[] heldOut = HoldOut(job, calibration, table.Pairs);
        var result = new CatheterCalibrateResult(calibration.Field, table.Channels, heldOut);
        Judge(job, result, calibration);
        WriteHeldOut(job, heldOut);
        job.Summarize(new { pairs = table.Pairs.Count, channels = table.Channels, noise_mm = Math.Round(calibration.Scales.Noise, 4) });
        job.Summarize(new { held_out = result.HeldOut.ForSummary() });
        if (readings is not null)
        {
            result.Readings = new LocationFigures(Locate(job, calibration, table, readings), double.NaN);
            job.Summarize(new { readings = result.Readings.ForSummary() });
        }

        return result;
    }

    private static FieldCalibration Fit(JobContext job, PairsTable table)
    {
        job.Progress("Fitting", 0);
        try
        {
            return FieldCalibration.Fit(table.Drives, table.Pairs, new LocatorOptions().Order);
        }
        catch (FiduciaException error)
        {
            throw new FiduciaException($"{job.Input}: {error.Message}", error);
        }
    }

    private static ElectrodeEstimate Locate(FieldCalibration? calibration, double[] reading) =>
        calibration?.Locate(reading, new LocatorOptions().MaxUncertainty) ?? new ElectrodeEstimate(ElectrodeStatus.Lost);

    private static (CalibrationPair, ElectrodeEstimate)[] HoldOut(
        JobContext job, FieldCalibration calibration, IReadOnlyList<CalibrationPair> pairs)
    {
        int run = Math.Clamp(pairs.Count / Folds, 1, LongestRun);
        var heldOut = new (CalibrationPair, ElectrodeEstimate)[pairs.Count];
        foreach (IGrouping<int, int> fold in Enumerable.Range(0, pairs.Count).GroupBy(row => row / run % Folds))
        {
            job.Progress("Holding pairs out", (double)fold.Key / Folds);
            FieldCalibration? without = calibration.Refit([.. pairs.Where((_, row) => row / run % Folds != fold.Key)]);
            foreach (int row in fold)
            {
                heldOut[row] = (pairs[row], Locate(without, pairs[row].Reading));
            }
        }

        return heldOut;
    }

    private static void Judge(JobContext job, CatheterCalibrateResult result, FieldCalibration calibration)
    {
        // A field that places held-out pairs no better than a third of their spread has found nothing.
        LocationFigures heldOut = result.HeldOut;
        if (heldOut.Located < 0.5 || !(heldOut.RmsError < Math.Sqrt(calibration.Field.Region.Covariance.Trace) / 3))
        {
            throw new FiduciaException($"{job.Input}: the channels {string.Join(", ", result.Channels)} do not follow the places, "
                + "since pairs that are held out cannot be located. Check that each row's readings belong to its place, "
                + "and name the channels with --channels.");
        }

        if (heldOut.Located < EnoughLocated || heldOut.Inside95 < EnoughInside)
        {
            job.Warn($"Of the held-out pairs, {100 * heldOut.Located:0} % were located and {100 * heldOut.Inside95:0} % of those lie inside "
                + "their 95 % ellipsoid, so trust the covariances less. Look in held-out.csv for wrong rows.");
        }
    }

    private static void WriteHeldOut(JobContext job, (CalibrationPair Pair, ElectrodeEstimate Estimate)[] heldOut)
    {
        using TableWriter table = job.Output.Table(
            "held-out.csv", [.. StudyColumns.Estimate, .. ColumnNames.Position.Select(name => "ref_" + name), "error_mm"]);
        foreach ((CalibrationPair pair, ElectrodeEstimate estimate) in heldOut)
        {
            EstimateWriter.Append(table, estimate).Vector(pair.Place).Number(estimate.Position?.DistanceTo(pair.Place), 4).EndRow();
        }
    }

    private static Tally Locate(JobContext job, FieldCalibration calibration, PairsTable pairs, TableReader readings)
    {
        using TableWriter table = job.Output.Table("positions.csv", StudyColumns.Estimate);
        (Tally tally, int lost) = (new(), 0);
        foreach (double[] reading in pairs.ReadReadings(readings))
        {
            job.Progress("Locating", readings.Progress);
            ElectrodeEstimate estimate = Locate(calibration, reading);
            EstimateWriter.Append(table, estimate).EndRow();
            tally.Add(estimate, null);
            lost += estimate.Position is null ? 1 : 0;
        }

        if (lost > 0)
        {
            job.Warn($"{lost} reading(s) are lost: they lack a value, or fit no place near the calibrated volume.");
        }

        return double.IsNaN(tally.Located) ? throw new FiduciaException($"{readings.FileName} has no readings.") : tally;
    }
}
