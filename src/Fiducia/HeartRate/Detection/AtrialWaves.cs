namespace Fiducia.HeartRate.Detection;

/// <summary>
/// Recognises complete block, in which P waves can be as tall in the QRS band as the wide escape beats. Slight waves between
/// bulky ones may be normal beats between ectopic ones, but an ectopic beat is early and keeps its distance from the beat
/// before. In block the slight waves march through a slow rhythm of bulky complexes, which fall at any distance from them.
/// </summary>
/// <param name="tallest">The height in the QRS band that no P wave reaches, or infinity if the unit is not known.</param>
internal sealed class AtrialWaves(double tallest)
{
    /// <summary>Seconds: three escape beats at 15 a minute.</summary>
    private const double Memory = 12;

    /// <summary>
    /// Shares of the bulky complexes' bulk: under the first a wave is slight, and over the second it is one of them.
    /// </summary>
    private const double SlightShare = 0.3, BulkyShare = 0.55;

    /// <summary>
    /// No beat has so small a share of another's bulk. This also tells a block in which some P waves still conduct.
    /// </summary>
    private const double FaintShare = 0.05;

    /// <summary>
    /// A wave with more of their height is a beat like them, without the swing of the baseline that made them bulky.
    /// </summary>
    private const double LowerShare = 0.8;

    /// <summary>Seconds that a wide complex and its T wave last.</summary>
    private const double ComplexLength = 0.6;

    /// <summary>Seconds: an escape rhythm is under 55 a minute.</summary>
    private const double ShortestEscape = 1.1;

    /// <summary>Seconds: P waves come under 160 a minute, so a slight wave sooner after another is that one's T wave.</summary>
    private const double ShortestAtrial = 0.38;

    /// <summary>The share by which one interval of a steady pacemaker cell may differ from the last.</summary>
    private const double Steadiness = 0.12;

    /// <summary>Seconds by which an ectopic beat's coupling varies, and the shortest that it can be.</summary>
    private const double FixedCoupling = 0.07, ShortestCoupling = 0.33;

    /// <summary>
    /// Block is believed from the first score until none is left. The second is the most, so that belief can end.
    /// </summary>
    private const double ScoreToBelieve = 1.75, HighestScore = 5;

    /// <summary>Seconds without a complex for which the atrial waves are still known for what they are.</summary>
    private const double LongestStandstill = 30;

    /// <summary>A wave this many times the height of the atrial ones is not one of them.</summary>
    private const double TallestAtrial = 1.6;

    private readonly List<(double Time, double Bulk)> waves = [];
    private double bulk, leastBulk, bulkyHeight, atrialHeight, score;
    private double lastBulky = double.NegativeInfinity, lastSlight = double.NegativeInfinity, lastOther;
    private double escapeInterval, coupling, slightInterval, lastPair;
    private bool slightAreSteady, slightAreBlunt, blocked;

    public bool IsBlockedAt(double time) => blocked && time - lastBulky < LongestStandstill;

    /// <summary>Whether a wave is both slighter and lower than the bulky ones. In block, all but the escape beats are.</summary>
    public bool IsSuspect(double height, double waveBulk) =>
        blocked ? waveBulk < BulkyShare * bulk : height < LowerShare * bulkyHeight && IsSlight(height, waveBulk);

    /// <summary>Whether a wave is a P wave of a blocked heart, or lies within the last escape beat.</summary>
    public bool IsAtrial(double time, double height, double waveBulk) =>
        IsBlockedAt(time)
        && (time - lastBulky is > Physiology.ShortestInterval and < ComplexLength
            || (height < TallestAtrial * atrialHeight && waveBulk < BulkyShare * bulk));

    /// <summary>Whether the wave just added is an escape beat of a blocked heart.</summary>
    public bool IsEscape(double time, double waveBulk) => blocked && time == lastBulky && IsSteady(waveBulk, bulk);

    /// <summary>
    /// Takes each wave that passes for a beat by its height and shape, in order. Only a sure or a repeating one can speak for
    /// block.
    /// </summary>
    public void Add(double time, double height, double waveBulk, bool isSure, bool isBlunt)
    {
        blocked = IsBlockedAt(time);
        Remember(time, waveBulk);
        bool likeTheSlight = time - lastSlight < Memory && height < TallestAtrial * atrialHeight && waveBulk < BulkyShare * bulk;
        if (IsSlight(height, waveBulk) || (likeTheSlight && height < tallest))
        {
            leastBulk = lastSlight > lastBulky ? Math.Min(leastBulk, waveBulk) : waveBulk;
            AddSlight(time, height, isBlunt);
        }
        else if (waveBulk > BulkyShare * bulk && (time - lastBulky > ComplexLength || lastSlight < time - Memory))
        {
            bulkyHeight = height;
            AddBulky(time, isSure || (IsSteady(waveBulk, bulk) && IsSteady(time - lastBulky, escapeInterval) && slightAreSteady));
        }
        else if (time - lastBulky > ComplexLength)
        {
            // A wave of a third kind: the bulky one may be coupled to it.
            lastOther = time;
        }
    }

    /// <summary>The bulky complexes' bulk is the second greatest of late, which one artefact does not move.</summary>
    private void Remember(double time, double waveBulk)
    {
        if (waves is [.., var last] && time - last.Time < ComplexLength
            && waveBulk > BulkyShare * bulk && last.Bulk > BulkyShare * bulk)
        {
            waves[^1] = (last.Time, Math.Max(last.Bulk, waveBulk));
        }
        else
        {
            waves.Add((time, waveBulk));
        }

        while (waves[0].Time < time - Memory)
        {
            waves.RemoveAt(0);
        }

        double first = 0, second = 0;
        foreach (var wave in waves)
        {
            (first, second) = (Math.Max(first, wave.Bulk), Math.Max(second, Math.Min(first, wave.Bulk)));
        }

        bulk = blocked && second < SlightShare * bulk ? bulk : second;
    }

    private void AddSlight(double time, double height, bool isBlunt)
    {
        if (time - lastSlight < ShortestAtrial)
        {
            return;
        }

        if (lastSlight > lastBulky)
        {
            slightAreSteady = IsSteady(time - lastSlight, slightInterval);
            (slightInterval, lastPair) = (time - lastSlight, time);
        }

        atrialHeight = time - lastSlight > Memory ? height : double.Lerp(atrialHeight, Math.Min(height, 2 * atrialHeight), 0.1);
        (lastSlight, slightAreBlunt) = (time, isBlunt);
    }

    private void AddBulky(double time, bool isSure)
    {
        double interval = time - lastBulky, distance = time - lastSlight;
        score = Math.Clamp(score + Math.Min(Score(interval, distance), isSure ? 1 : blocked ? 0 : -0.5), 0, HighestScore);
        blocked = score >= ScoreToBelieve || (blocked && score > 0);
        (lastBulky, escapeInterval, coupling) = (time, interval, distance);
    }

    /// <summary>
    /// About the log odds of block against ectopy, from a complex's interval and its distance from the last slight wave.
    /// </summary>
    private double Score(double interval, double distance)
    {
        if (interval < ShortestEscape || distance > Memory)
        {
            return -1;
        }

        if (double.IsFinite(tallest) && slightAreSteady && lastPair > lastBulky && leastBulk < FaintShare * bulk)
        {
            return 0.5;
        }

        if (distance > interval || lastOther > lastBulky || Math.Abs(distance - coupling) < FixedCoupling)
        {
            return -0.25;
        }

        if (!slightAreSteady || lastPair < lastBulky - (slightAreBlunt ? Memory / 2 : 0))
        {
            // The atria have not been seen to march, but P waves hide in the complexes, so that proves nothing.
            return blocked ? 0 : -0.1;
        }

        // Sharp waves look like normal beats, beside which an ectopic one may be late or drift. They need the plainer signs.
        bool noEctopicBeat = distance < ShortestCoupling
            || distance > (slightAreBlunt ? 1 - Steadiness : 1 + Steadiness / 2) * slightInterval;
        return noEctopicBeat ? 1 : slightAreBlunt && IsSteady(interval, escapeInterval) ? 0.5 : -0.1;
    }

    private bool IsSlight(double height, double waveBulk) => height < tallest && waveBulk < SlightShare * bulk;

    private static bool IsSteady(double interval, double before) => Math.Abs(interval - before) < Steadiness * interval;
}
