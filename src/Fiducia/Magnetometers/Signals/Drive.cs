namespace Fiducia.Magnetometers;

/// <summary>A time during which one coil was on, from its start up to but not including its end.</summary>
/// <param name="Source">The coil's owner.</param>
/// <param name="Coil">The coil's axis.</param>
/// <param name="Start">In seconds.</param>
/// <param name="End">In seconds.</param>
/// <param name="Frequency">In Hz; zero for a steady current.</param>
/// <param name="Phase">The current is sin(2πf (t − start) + phase).</param>
/// <param name="Strength">The current, as a multiple of the coil's stated one.</param>
internal sealed record Drive(
    string Source, SensorAxis Coil, double Start, double End, double Frequency = 0, double Phase = 0, double Strength = 1)
{
    public bool IsSteady => Frequency == 0;

    /// <summary>The current at a time, delayed by a further angle, as a multiple of the stated one.</summary>
    public double At(double time, double lag = 0) =>
        time < Start || time >= End ? 0 : IsSteady
            ? Strength
            : Strength * Math.Sin(2 * Math.PI * Frequency * (time - Start) + Phase - lag);

    public override string ToString() => FormattableString.Invariant($"coil {Source} {Node.Letter((int)Coil)} at {Start:0.###} s");
}

/// <summary>The amplitudes that were measured at about one time.</summary>
internal sealed record AmplitudeFrame(double Time, IReadOnlyList<FieldAmplitude> Amplitudes);

/// <summary>A column of a recording.</summary>
internal readonly record struct ChannelName(string Sensor, SensorAxis Axis);
