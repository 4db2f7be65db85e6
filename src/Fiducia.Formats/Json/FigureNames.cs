using System.Text.Json;

namespace Fiducia.Formats.Json;

/// <summary>Turns a property such as SlopePerMm into slope_per_mm. A key written by hand, such as noise_pT, stays.</summary>
internal sealed class FigureNames : JsonNamingPolicy
{
    public override string ConvertName(string name) => char.IsUpper(name[0]) ? SnakeCaseLower.ConvertName(name) : name;
}
