using System.Globalization;
using Pidgin;
using static Pidgin.Parser;
using static Pidgin.Parser<char>;

namespace RiskCbf.Expressions;

/// <summary>
/// Reads arithmetic, and nothing else. <c>^</c> binds tightest and to the right, so <c>-x^2</c> is <c>-(x^2)</c>.
/// An instance is for one thread.
/// </summary>
internal sealed class Parser
{
    public const int MaxLength = 4000;
    public const int MaxNesting = 32;
    public const int MaxDepth = 256;

    private static readonly Dictionary<string, Operation> Functions = System.Enum.GetValues<Operation>()
        .Where(operation => operation >= Operation.Pow)
        .ToDictionary(operation => operation.ToString().ToLowerInvariant());

    private readonly Dictionary<string, Term> names = new() { ["pi"] = Math.PI };
    private readonly Parser<char, Term> formula;
    private Func<int, string, Exception> error = (_, problem) => new InvalidOperationException(problem);

    public Parser(IReadOnlyList<string> variables, IReadOnlyDictionary<string, double> constants)
    {
        foreach (var (name, value) in constants)
        {
            names[name] = value;
        }

        foreach (var (index, name) in variables.Index())
        {
            names[name] = Term.Variable(index);
        }

        Parser<char, Term> sum = null!;
        var inner = Rec(() => sum);
        var digits = Token(char.IsAsciiDigit).AtLeastOnceString();
        var mantissa = Token(c => char.IsAsciiDigit(c) || c == '.').AtLeastOnceString();
        var exponent = Try(OneOf('e', 'E').Then(OneOf('+', '-').Optional()).Then(digits)).Optional();
        var number = Map(Number, CurrentOffset, mantissa.Then(exponent).Slice((text, _) => text.ToString()));
        var identifier = Token(IsNameStart).Then(Token(IsNamePart).SkipMany()).Slice((text, _) => text.ToString());
        var arguments = inner.Separated(Symbol(",")).Between(Symbol("("), Symbol(")"));
        var reference = Map(Reference, CurrentOffset, identifier.Before(SkipWhitespaces), arguments.Optional());
        var atom = OneOf(number.Before(SkipWhitespaces), reference, inner.Between(Symbol("("), Symbol(")")));

        // Lists in place of recursion: only parentheses deepen the stack, and those are counted first.
        var signs = OneOf(Symbol("+").ThenReturn(1.0), Minus.ThenReturn(-1.0)).Many()
            .Select(all => all.Aggregate(1.0, (a, b) => a * b));
        var factor = Map((sign, term, at) => (sign, term, at), signs, atom, CurrentOffset);
        var power = factor.SeparatedAtLeastOnce(Try(Symbol("**")).Or(Symbol("^"))).Select(Tower);
        var product = Chain(power, Symbol("*").ThenReturn(Operation.Multiply), Symbol("/").ThenReturn(Operation.Divide));
        sum = Chain(product, Symbol("+").ThenReturn(Operation.Add), Minus.ThenReturn(Operation.Subtract));
        formula = SkipWhitespaces.Then(sum).Before(End);
    }

    // A formula pasted from a paper has the second kind.
    private static Parser<char, string> Minus => Symbol("-").Or(Symbol("\u2212"));

    public static bool IsName(string text) => text.Length > 0 && IsNameStart(text[0]) && text.All(IsNamePart);

    public static FilterConfigurationException Error(string setting, string place, string text, int offset, string problem)
    {
        int from = Math.Max(offset - 40, 0), to = Math.Min(offset + 40, text.Length);
        string excerpt = (from > 0 ? "…" : "") + text[from..to] + (to < text.Length ? "…" : "");
        return new(setting, $"{place}{problem}, at character {offset + 1} of \"{excerpt}\"");
    }

    /// <param name="text">The formula.</param>
    /// <param name="setting">The setting that holds it.</param>
    /// <param name="place">Words that say which of the setting's formulas it is, with a space after them.</param>
    public Term Parse(string text, string setting, string place = "")
    {
        error = (offset, problem) => Error(setting, place, text, offset, problem);
        for (int i = 0, nesting = 0; i < text.Length; i++)
        {
            nesting += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
            if (i == MaxLength || nesting > MaxNesting)
            {
                throw error(i, i == MaxLength
                    ? $"is longer than {MaxLength} characters"
                    : $"has more than {MaxNesting} parentheses inside one another");
            }
        }

        var result = formula.Parse(text);
        if (!result.Success)
        {
            int offset = (int)Math.Min(result.Error!.ErrorOffset, text.Length);
            throw error(offset, "has a syntax error: " + (offset < text.Length ? $"unexpected '{text[offset]}'" : "it ends too soon"));
        }

        return result.Value;
    }

    private static bool IsNameStart(char c) => char.IsLetter(c) || c == '_';

    private static bool IsNamePart(char c) => IsNameStart(c) || char.IsAsciiDigit(c);

    private static Parser<char, string> Symbol(string text) => String(text).Before(SkipWhitespaces);

    private Parser<char, Term> Chain(Parser<char, Term> operand, params Parser<char, Operation>[] operators) => Map(
        (first, rest) => rest.Aggregate(first, (left, next) => Make(next.operation, left, next.right, next.at)),
        operand,
        Map((at, operation, right) => (at, operation, right), CurrentOffset, OneOf(operators), operand).Many());

    private Term Tower(IEnumerable<(double Sign, Term Term, int At)> factors)
    {
        Term? exponent = null;
        foreach (var (sign, term, at) in factors.Reverse())
        {
            exponent = sign * (exponent is null ? term : Make(Operation.Pow, term, exponent, at));
        }

        return exponent!;
    }

    private Term Number(int at, string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw error(at, $"has '{text}', which is not a finite number");

    private Term Reference(int at, string name, Maybe<IEnumerable<Term>> arguments)
    {
        if (!arguments.HasValue)
        {
            return names.GetValueOrDefault(name)
                ?? throw error(at, $"has the unknown name '{name}' (known: {string.Join(", ", names.Keys)})");
        }

        Term[] given = [.. arguments.Value];
        return !Functions.TryGetValue(name, out Operation function)
            ? throw error(at, $"has the unknown function '{name}' (known: {string.Join(", ", Functions.Keys)})")
            : given.Length != function.Arity()
            ? throw error(at, $"gives {name} {given.Length} arguments, but it takes {function.Arity()}")
            : Make(function, given[0], given.ElementAtOrDefault(1), at);
    }

    private Term Make(Operation operation, Term a, Term? b, int at)
    {
        Term term = Term.Of(operation, a, b, at);
        return (term.IsConstant && !double.IsFinite(term.Value)) || (operation == Operation.Divide && b?.Value == 0)
            ? throw error(at, "has a part whose value is not finite")
            : term.Depth > MaxDepth ? throw error(at, $"is more than {MaxDepth} operations deep")
            : term;
    }
}
