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

    // How many characters an error shows on each side of its place.
    private const int ExcerptRadius = 40;

    private static readonly Dictionary<string, Operation> Functions = Enum.GetValues<Operation>()
        .Where(operation => operation >= Operation.Pow)
        .ToDictionary(operation => operation.ToString().ToLowerInvariant());

    private readonly Dictionary<string, Term> _names = new() { ["pi"] = Math.PI };
    private readonly TextParser<Term> _formula;

    // What is being parsed, for errors.
    private string _text = "";
    private string _setting = "";
    private string _place = "";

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

        _formula = BuildGrammar();
    }

    public static bool IsName(string text) => text.Length > 0 && IsNameStart(text[0]) && text.All(IsNamePart);

    public static FilterConfigurationException Error(
        string setting, string place, string text, int offset, string problem)
    {
        int start = Math.Max(offset - ExcerptRadius, 0);
        int end = Math.Min(offset + ExcerptRadius, text.Length);
        string before = start > 0 ? "…" : "";
        string after = end < text.Length ? "…" : "";
        return new(setting, $"{place}{problem}, at character {offset + 1} of \"{before}{text[start..end]}{after}\"");
    }

    /// <param name="text">The formula.</param>
    /// <param name="setting">The setting that holds it.</param>
    /// <param name="place">Words that say which of the setting's formulas it is, with a space after them.</param>
    public Term Parse(string text, string setting, string place = "")
    {
        _text = text;
        _setting = setting;
        _place = place;
        CheckLengthAndNesting();

        Result<Term> result = _formula.TryParse(text);
        if (!result.HasValue)
        {
            int offset = result.Remainder.Position.Absolute;
            string cause = offset < text.Length ? $"unexpected '{text[offset]}'" : "it ends too soon";
            throw ErrorAt(offset, $"has a syntax error: {cause}");
        }

        return result.Value;
    }

    private static bool IsNameStart(char c) => char.IsLetter(c) || c == '_';

    private static bool IsNamePart(char c) => IsNameStart(c) || char.IsAsciiDigit(c);

    /// <summary>The text that a parser matches. Any space after it is skipped.</summary>
    private static TextParser<TextSpan> Token<T>(TextParser<T> parser) =>
        Span.MatchedBy(parser).Then(token => Character.WhiteSpace.Many().Value(token));

    private static TextParser<TextSpan> Symbol(string text) => Token(Span.EqualTo(text));

    private static TextParser<BinaryOperator> Operator(TextParser<TextSpan> symbol, Operation operation) =>
        symbol.Select(token => new BinaryOperator(operation, token.Position.Absolute));

    private static TextParser<TextSpan> NumberToken()
    {
        var digits = Character.Matching(c => char.IsAsciiDigit(c) || c == '.', "digit").AtLeastOnce();
        var exponent = Character.In('e', 'E')
            .IgnoreThen(Character.In('+', '-').Optional())
            .IgnoreThen(Superpower.Parsers.Numerics.Natural);
        return Token(digits.IgnoreThen(exponent.Try().Optional()));
    }

    private static TextParser<TextSpan> NameToken() =>
        Token(Character.Matching(IsNameStart, "name").IgnoreThen(Character.Matching(IsNamePart, "name").Many()));

    /// <summary>
    /// <code>
    /// sum     = product {("+" | "-") product}
    /// product = power {("*" | "/") power}
    /// power   = factor {("^" | "**") factor}
    /// factor  = {"+" | "-"} atom
    /// atom    = number | name ["(" sum {"," sum} ")"] | "(" sum ")"
    /// </code>
    /// Repetition takes the place of recursion, so only parentheses deepen the stack, and those are counted first.
    /// </summary>
    private TextParser<Term> BuildGrammar()
    {
        TextParser<Term> sum = null!;
        var nestedSum = Superpower.Parse.Ref(() => sum);
        var arguments = nestedSum.AtLeastOnceDelimitedBy(Symbol(",")).Between(Symbol("("), Symbol(")"));
        var nameOrCall =
            from name in NameToken()
            from given in arguments.OptionalOrDefault([])
            select given.Length == 0 ? LookUp(name) : Call(name, given);
        var atom = NumberToken().Select(Number).Or(nameOrCall).Or(nestedSum.Between(Symbol("("), Symbol(")")));

        // A formula pasted from a paper has the second kind of minus.
        var minus = Symbol("-").Or(Symbol("\u2212"));
        var plus = Symbol("+");
        var factor =
            from signs in plus.Value(1.0).Or(minus.Value(-1.0)).Many()
            from term in atom
            from end in Token(Superpower.Parse.Return(0))
            select new Factor(signs.Aggregate(1.0, (a, b) => a * b), term, end.Position.Absolute);
        var power = factor.AtLeastOnceDelimitedBy(Symbol("**").Try().Or(Symbol("^"))).Select(Power);

        var timesOrDivide = Operator(Symbol("*"), Operation.Multiply).Or(Operator(Symbol("/"), Operation.Divide));
        var plusOrMinus = Operator(plus, Operation.Add).Or(Operator(minus, Operation.Subtract));
        var product = LeftAssociative(power, timesOrDivide);
        sum = LeftAssociative(product, plusOrMinus);
        return Character.WhiteSpace.Many().IgnoreThen(sum).AtEnd();
    }

    private TextParser<Term> LeftAssociative(TextParser<Term> operand, TextParser<BinaryOperator> operators) =>
        Superpower.Parse.Chain(
            operators, operand, (binary, left, right) => Combine(binary.Operation, left, right, binary.Offset));

    private void CheckLengthAndNesting()
    {
        int nesting = 0;
        for (int i = 0; i < _text.Length; i++)
        {
            if (i == MaxLength)
            {
                throw ErrorAt(i, $"is longer than {MaxLength} characters");
            }

            if (_text[i] == '(')
            {
                nesting++;
            }
            else if (_text[i] == ')')
            {
                nesting--;
            }

            if (nesting > MaxNesting)
            {
                throw ErrorAt(i, $"has more than {MaxNesting} parentheses inside one another");
            }
        }
    }

    /// <summary>Groups from the right, and applies each factor's sign after its power.</summary>
    private Term Power(Factor[] factors)
    {
        Term result = factors[^1].Sign * factors[^1].Term;
        for (int i = factors.Length - 2; i >= 0; i--)
        {
            Factor factor = factors[i];
            result = factor.Sign * Combine(Operation.Pow, factor.Term, result, factor.EndOffset);
        }

        return result;
    }

    private Term Number(TextSpan token)
    {
        bool parsed = double.TryParse(token.ToStringValue(), CultureInfo.InvariantCulture, out double value);
        if (!parsed || !double.IsFinite(value))
        {
            throw ErrorAt(token.Position.Absolute, $"has '{token}', which is not a finite number");
        }

        return value;
    }

    private Term LookUp(TextSpan token)
    {
        string name = token.ToStringValue();
        if (!_names.TryGetValue(name, out Term? term))
        {
            string known = string.Join(", ", _names.Keys);
            throw ErrorAt(token.Position.Absolute, $"has the unknown name '{name}' (known: {known})");
        }

        return term;
    }

    private Term Call(TextSpan token, Term[] arguments)
    {
        string name = token.ToStringValue();
        int offset = token.Position.Absolute;
        if (!Functions.TryGetValue(name, out Operation function))
        {
            throw ErrorAt(offset, $"has the unknown function '{name}' (known: {string.Join(", ", Functions.Keys)})");
        }

        if (arguments.Length != function.Arity())
        {
            throw ErrorAt(offset, $"gives {name} {arguments.Length} arguments, but it takes {function.Arity()}");
        }

        return Combine(function, arguments[0], arguments.ElementAtOrDefault(1), offset);
    }

    private Term Combine(Operation operation, Term a, Term? b, int offset)
    {
        Term term = Term.Of(operation, a, b, offset);
        bool dividesByZero = operation == Operation.Divide && b?.Value == 0;
        if (dividesByZero || (term.IsConstant && !double.IsFinite(term.Value)))
        {
            throw ErrorAt(offset, "has a part whose value is not finite");
        }

        if (term.Depth > MaxDepth)
        {
            throw ErrorAt(offset, $"is more than {MaxDepth} operations deep");
        }

        return term;
    }

    private FilterConfigurationException ErrorAt(int offset, string problem) =>
        Error(_setting, _place, _text, offset, problem);

    private readonly record struct BinaryOperator(Operation Operation, int Offset);

    private readonly record struct Factor(double Sign, Term Term, int EndOffset);
}
