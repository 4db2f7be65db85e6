namespace Fiducia.Cli.Running;

internal static class ExitCode
{
    public const int Done = 0, NoResult = 1, WrongUsage = 2, Interrupted = 130;
}

internal static class Failure
{
    private const string DebugVariable = "FIDUCIA_DEBUG";

    public static (int Code, string Message) Explain(Exception error) => error switch
    {
        AggregateException { InnerException: { } first } => Explain(first),
        OperationCanceledException => (ExitCode.Interrupted, "Stopped. Unfinished files were removed."),
        UsageException => (ExitCode.WrongUsage, error.Message),
        FiduciaException or IOException or UnauthorizedAccessException => (ExitCode.NoResult, error.Message),
        OutOfMemoryException => (ExitCode.NoResult, "There is not enough memory for this input."),
        _ when Environment.GetEnvironmentVariable(DebugVariable) is not null => (ExitCode.NoResult, $"A bug in Fiducia: {error}"),
        _ => (ExitCode.NoResult, $"A bug in Fiducia: {error.GetType().Name}: {error.Message} "
            + $"Please report it, with what {DebugVariable}=1 then prints."),
    };
}
