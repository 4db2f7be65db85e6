namespace Fiducia.Numerics;

/// <summary>Working space that grows to the largest size asked for, so that a steady loop allocates nothing.</summary>
internal sealed class Scratch
{
    private Matrix storage = new(0, 0);

    /// <summary>A matrix of stale values, valid until the next call.</summary>
    public Matrix Take(int rows, int columns)
    {
        if (rows > storage.Rows || columns > storage.Columns)
        {
            storage = Matrix.Aligned(Math.Max(rows, storage.Rows), Math.Max(columns, storage.Columns));
        }

        return storage.Slice(0, 0, rows, columns);
    }

    public Matrix Zeros(int rows, int columns)
    {
        Matrix matrix = Take(rows, columns);
        matrix.Clear();
        return matrix;
    }
}
