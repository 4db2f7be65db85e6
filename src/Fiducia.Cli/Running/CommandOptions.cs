using System.CommandLine;
using System.CommandLine.Parsing;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Cli.Running;

/// <summary>
/// Options that parse strictly and alike in every culture. An option belongs to one run: never keep one in a static.
/// </summary>
internal static class CommandOptions
{
    public const string ColumnsName = "--columns";

    public static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<double> Number(
        string name, string description, double fallback, double min = double.MinValue, double max = double.MaxValue) =>
        Parsed(name, description, "NUMBER", text => ParseNumber(text, min, max)).WithDefault(fallback);

    public static Option<double?> OptionalNumber(
        string name, string description, double min = double.MinValue, double max = double.MaxValue) =>
        Parsed<double?>(name, description, "NUMBER", text => ParseNumber(text, min, max));

    public static Option<int> Integer(string name, string description, int fallback, int min = 0, int max = int.MaxValue) =>
        Parsed(name, description, "N", text => ParseInteger(text, min, max)).WithDefault(fallback);

    public static Option<int?> OptionalInteger(string name, string description, int min = 0, int max = int.MaxValue) =>
        Parsed<int?>(name, description, "N", text => ParseInteger(text, min, max));

    public static Option<int> Seed() => Integer("--seed", "The same seed gives the same result.", 1);

    public static Option<Vec3?> Vector(string name, string description) => Parsed<Vec3?>(name, description, "X,Y,Z", text =>
        text.Split(',') is [var x, var y, var z]
            ? new Vec3(ParseNumber(x), ParseNumber(y), ParseNumber(z))
            : throw new FiduciaException($"{Spelling.Quote(text)} should be three numbers with commas between, as 0,0,12.5."));

    /// <summary>One of an enum's values, spelt in lower case with hyphens.</summary>
    public static Option<T> Choice<T>(string name, string description, T fallback)
        where T : struct, Enum => Parsed(name, description, Choices(typeof(T)), Spelling.Parse<T>).WithDefault(fallback);

    public static Option<T?> OptionalChoice<T>(string name, string description)
        where T : struct, Enum => Parsed<T?>(name, description, Choices(typeof(T)), text => Spelling.Parse<T>(text));

    public static Option<string?> File(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE" };

    /// <summary>Once a command has this option, <see cref="AnalysisRun.Columns"/> carries its value.</summary>
    public static Option<string?> Columns(string name = ColumnsName) => Parsed<string?>(
        name, "Maps foreign columns to ours, by name or number and with an optional factor: x_mm=Tx,y_mm=4,z_mm=z_m*1000.",
        "MAP", text => Checked(text, ColumnMap.Parse));

    /// <summary>An option with a parser of its own, whose <see cref="FiduciaException"/> becomes a usage error.</summary>
    public static Option<T> Parsed<T>(string name, string description, string valueName, Func<string, T> parse) => new(name)
    {
        Description = description,
        HelpName = valueName,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result => OrRefuse(result, name, () => parse(result.Tokens[^1].Value)),
    };

    /// <summary>The same, for an option that may be given several times.</summary>
    public static Option<T[]> Repeated<T>(string name, string description, string valueName, Func<string, T> parse) => new(name)
    {
        Description = description,
        HelpName = valueName,
        CustomParser = result => OrRefuse(result, name, () => result.Tokens.Select(token => parse(token.Value)).ToArray()),
    };

    /// <summary>Text that a job will parse, tried here so that a mistake in it is a usage error.</summary>
    public static string Checked<T>(string text, Func<string, T> parse)
    {
        _ = parse(text);
        return text;
    }

    public static double ParseNumber(string text, double min = double.MinValue, double max = double.MaxValue)
    {
        if (!NumberText.TryParse(text.Trim(), out double value))
        {
            throw new FiduciaException(
                $"{Spelling.Quote(text)} is not a number. Write it with a decimal point and no unit, as 1.5.");
        }

        return value >= min && value <= max ? value : throw new FiduciaException(
            max is double.MaxValue or int.MaxValue && value < min
                ? $"{text} must be at least {min}."
                : $"{text} must be from {min} to {max}.");
    }

    public static int ParseInteger(string text, int min, int max) =>
        ParseNumber(text, min, max) is var value && double.IsInteger(value)
            ? (int)value
            : throw new FiduciaException($"{text} must be a whole number.");

    private static string Choices(Type type) => string.Join('|', Enum.GetValues(type).Cast<Enum>().Select(Spelling.Word));

    private static T? OrRefuse<T>(ArgumentResult result, string name, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (FiduciaException error)
        {
            result.AddError($"{name}: {error.Message}");
            return default;
        }
    }

    private static Option<T> WithDefault<T>(this Option<T> option, T fallback)
    {
        option.DefaultValueFactory = _ => fallback;
        return option;
    }
}
