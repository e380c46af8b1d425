using System.Globalization;
using Superpower;
using Superpower.Model;
using Superpower.Parsers;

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

    private static readonly Dictionary<string, Operation> Functions = Enum.GetValues<Operation>()
        .Where(operation => operation >= Operation.Pow)
        .ToDictionary(operation => operation.ToString().ToLowerInvariant());

    private readonly Dictionary<string, Term> _names = new() { ["pi"] = Math.PI };
    private readonly TextParser<Term> _formula;
    private Func<int, string, Exception> _error = (_, problem) => new InvalidOperationException(problem);

    public Parser(IReadOnlyList<string> variables, IReadOnlyDictionary<string, double> constants)
    {
        foreach (var (name, value) in constants)
        {
            _names[name] = value;
        }

        foreach (var (index, name) in variables.Index())
        {
            _names[name] = Term.Variable(index);
        }

        TextParser<Term> sum = null!;
        var inner = Superpower.Parse.Ref(() => sum);
        var exponent = Character.In('e', 'E').IgnoreThen(Character.In('+', '-').Optional())
            .IgnoreThen(Superpower.Parsers.Numerics.Natural);
        var digits = Character.Matching(c => char.IsAsciiDigit(c) || c == '.', "digit").AtLeastOnce();
        var number = Word(digits.IgnoreThen(exponent.Try().Optional())).Select(Number);
        var letters = Character.Matching(IsNameStart, "name").IgnoreThen(Character.Matching(IsNamePart, "name").Many());
        var arguments = inner.AtLeastOnceDelimitedBy(Symbol(",")).Between(Symbol("("), Symbol(")"));
        var reference =
            Word(letters).Then(name => arguments.OptionalOrDefault([]).Select(given => Reference(name, given)));
        var atom = number.Or(reference).Or(inner.Between(Symbol("("), Symbol(")")));

        // A formula pasted from a paper has the second kind of minus.
        var minus = Symbol("-").Or(Symbol("\u2212"));

        // Lists in place of recursion: only parentheses deepen the stack, and those are counted first.
        var factor =
            from signs in Symbol("+").Value(1.0).Or(minus.Value(-1.0)).Many()
            from term in atom
            from end in Word(Superpower.Parse.Return(0))
            select (signs.Aggregate(1.0, (a, b) => a * b), term, end.Position.Absolute);
        var power = factor.AtLeastOnceDelimitedBy(Symbol("**").Try().Or(Symbol("^"))).Select(Tower);
        var product =
            Chain(power, Operator(Symbol("*"), Operation.Multiply).Or(Operator(Symbol("/"), Operation.Divide)));
        sum = Chain(product, Operator(Symbol("+"), Operation.Add).Or(Operator(minus, Operation.Subtract)));
        _formula = Character.WhiteSpace.Many().IgnoreThen(sum).AtEnd();
    }

    public static bool IsName(string text) => text.Length > 0 && IsNameStart(text[0]) && text.All(IsNamePart);

    public static FilterConfigurationException Error(
        string setting, string place, string text, int offset, string problem)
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
        _error = (offset, problem) => Error(setting, place, text, offset, problem);
        for (int i = 0, nesting = 0; i < text.Length; i++)
        {
            nesting += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
            if (i == MaxLength || nesting > MaxNesting)
            {
                throw _error(i, i == MaxLength
                    ? $"is longer than {MaxLength} characters"
                    : $"has more than {MaxNesting} parentheses inside one another");
            }
        }

        var result = _formula.TryParse(text);
        if (!result.HasValue)
        {
            int offset = result.Remainder.Position.Absolute;
            throw _error(
                offset,
                "has a syntax error: " + (offset < text.Length ? $"unexpected '{text[offset]}'" : "it ends too soon"));
        }

        return result.Value;
    }

    private static bool IsNameStart(char c) => char.IsLetter(c) || c == '_';

    private static bool IsNamePart(char c) => IsNameStart(c) || char.IsAsciiDigit(c);

    /// <summary>The text that a parser matches. Any space after it is skipped.</summary>
    private static TextParser<TextSpan> Word<T>(TextParser<T> parser) =>
        Span.MatchedBy(parser).Then(word => Character.WhiteSpace.Many().Value(word));

    private static TextParser<TextSpan> Symbol(string text) => Word(Span.EqualTo(text));

    private static TextParser<(Operation Operation, int At)> Operator(
        TextParser<TextSpan> symbol, Operation operation) =>
        symbol.Select(word => (operation, word.Position.Absolute));

    private TextParser<Term> Chain(TextParser<Term> operand, TextParser<(Operation Operation, int At)> operators) =>
        Superpower.Parse.Chain(operators, operand, (each, left, right) => Make(each.Operation, left, right, each.At));

    private Term Tower((double Sign, Term Term, int At)[] factors)
    {
        Term? exponent = null;
        foreach (var (sign, term, at) in Enumerable.Reverse(factors))
        {
            exponent = sign * (exponent is null ? term : Make(Operation.Pow, term, exponent, at));
        }

        return exponent!;
    }

    private Term Number(TextSpan text) =>
        double.TryParse(text.ToStringValue(), CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw _error(text.Position.Absolute, $"has '{text}', which is not a finite number");

    private Term Reference(TextSpan word, Term[] given)
    {
        var (name, at) = (word.ToStringValue(), word.Position.Absolute);
        if (given.Length == 0)
        {
            return _names.GetValueOrDefault(name)
                ?? throw _error(at, $"has the unknown name '{name}' (known: {string.Join(", ", _names.Keys)})");
        }

        return !Functions.TryGetValue(name, out Operation function)
            ? throw _error(at, $"has the unknown function '{name}' (known: {string.Join(", ", Functions.Keys)})")
            : given.Length != function.Arity()
            ? throw _error(at, $"gives {name} {given.Length} arguments, but it takes {function.Arity()}")
            : Make(function, given[0], given.ElementAtOrDefault(1), at);
    }

    private Term Make(Operation operation, Term a, Term? b, int at)
    {
        Term term = Term.Of(operation, a, b, at);
        return (term.IsConstant && !double.IsFinite(term.Value)) || (operation == Operation.Divide && b?.Value == 0)
            ? throw _error(at, "has a part whose value is not finite")
            : term.Depth > MaxDepth ? throw _error(at, $"is more than {MaxDepth} operations deep")
            : term;
    }
}
