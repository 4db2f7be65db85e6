namespace Fiducia.Fluoroscopy;

/// <summary>The pixels of a template that lie inside its mask, as runs along rows, with zero mean and unit norm.</summary>
internal sealed class MaskedTemplate
{
    /// <param name="values">The template; NaN marks what lies outside the mask.</param>
    public MaskedTemplate(Raster values)
    {
        (Columns, Rows) = (values.Columns, values.Rows);
        var runs = new List<(int, int, int)>();
        var inside = new List<double>();
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
            {
                int start = column;
                for (; column < Columns && !float.IsNaN(values[column, row]); column++)
                {
                    inside.Add(values[column, row]);
                }

                if (column > start)
                {
                    runs.Add((row, start, column - start));
                }
            }
        }

        double mean = inside.Average(), norm = Math.Sqrt(inside.Sum(value => (value - mean) * (value - mean)));
        Weights = [.. inside.Select(value => norm > 0 ? (float)((value - mean) / norm) : 0)];
        Runs = [.. runs];
    }

    public int Columns { get; }

    public int Rows { get; }

    public (int Row, int Column, int Length)[] Runs { get; }

    /// <summary>The runs' values, end to end.</summary>
    public float[] Weights { get; }
}
