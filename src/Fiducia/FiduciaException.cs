namespace Fiducia;

/// <summary>The input cannot give a result. The message names the cause and, where there is one, the cure.</summary>
public sealed class FiduciaException : Exception
{
    /// <summary>Creates the exception with a message meant for the user.</summary>
    public FiduciaException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
