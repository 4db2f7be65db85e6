namespace Fiducia.Live;

/// <summary>One job of the live engine. All calls come from the engine's thread.</summary>
internal interface IStage
{
    /// <summary>Every stage is offered every input, with the wall time of its arrival.</summary>
    void Take(Input input, double arrival);

    /// <summary>Says that all input up to a wall time has been offered.</summary>
    void Advance(double now);

    void Finish() => Advance(double.PositiveInfinity);
}
