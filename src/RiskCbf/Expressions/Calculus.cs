using static RiskCbf.Expressions.Operation;

namespace RiskCbf.Expressions;

/// <summary>Exact derivatives of a formula, and its form, in a range of its variables.</summary>
internal static class Calculus
{
    private const int Higher = 3;

    public static Term[] Gradient(Term term, int first, int count) =>
        [.. Enumerable.Range(first, count).Select(variable => Derivative(term, variable))];

    /// <summary>The formula with those variables set to zero.</summary>
    public static Term AtZero(Term term, int first, int count) => term.Fold<Term>((each, left, right) =>
        left is not null ? Term.Of(each.Operation, left, right) : IsAmong(each, first, count) ? 0 : each);

    /// <summary>The degree as a polynomial, as written: 0, 1, 2, or 3 for anything else.</summary>
    public static int Degree(Term term, int first, int count) =>
        term.Fold<int>((each, left, right) => Degree(each, left, right, first, count));

    /// <summary>The innermost part that is not affine, or null.</summary>
    public static Term? FirstNonAffine(Term term, int first, int count)
    {
        Term? culprit = null;
        term.Fold<int>((each, left, right) =>
        {
            int degree = Degree(each, left, right, first, count);
            culprit ??= degree > 1 ? each : null;
            return degree;
        });
        return culprit;
    }

    private static bool IsAmong(Term term, int first, int count) =>
        term.Operation == Variable && term.Index >= first && term.Index < first + count;

    private static int Degree(Term term, int left, int right, int first, int count) => term.Operation switch
    {
        Variable => IsAmong(term, first, count) ? 1 : 0,
        Add or Subtract => Math.Max(left, right),
        Multiply => Math.Min(left + right, Higher),
        Divide when right == 0 => left,
        Pow when term.Right!.Value == 2 => Math.Min(2 * left, Higher),
        _ => left + right == 0 ? 0 : Higher,
    };

    private static Term Derivative(Term term, int variable) => term.Fold<Term>((each, da, db) =>
        da is null ? (IsAmong(each, variable, 1) ? 1 : 0)
        : da.Value == 0 && (db?.Value ?? 0) == 0 ? 0
        : db is null ? Slope(each, each.Left!) * da
        : Derivative(each, each.Left!, each.Right!, da, db));

    private static Term Derivative(Term y, Term a, Term b, Term da, Term db) => y.Operation switch
    {
        Add => da + db,
        Subtract => da - db,
        Multiply => da * b + a * db,
        Divide => (da - y * db) / b,
        Pow => b * Term.Of(Pow, a, b - 1) * da + (db.Value == 0 ? 0 : y * Term.Of(Log, a) * db),
        Atan2 => (b * da - a * db) / (a * a + b * b),
        Min => (da + db - Term.Of(Sign, a - b) * (da - db)) / 2,
        Max => (da + db + Term.Of(Sign, a - b) * (da - db)) / 2,
        _ => throw new ArgumentOutOfRangeException(nameof(y)),
    };

    /// <summary>dy/da for a function y of one argument a.</summary>
    private static Term Slope(Term y, Term a) => y.Operation switch
    {
        Sin => Term.Of(Cos, a),
        Cos => -Term.Of(Sin, a),
        Tan => 1 + y * y,
        Asin => 1 / Term.Of(Sqrt, 1 - a * a),
        Acos => -1 / Term.Of(Sqrt, 1 - a * a),
        Atan => 1 / (1 + a * a),
        Sinh => Term.Of(Cosh, a),
        Cosh => Term.Of(Sinh, a),
        Tanh => 1 - y * y,
        Exp => y,
        Log => 1 / a,
        Sqrt => 0.5 / y,
        Abs => Term.Of(Sign, a),
        Sign => 0,
        _ => throw new ArgumentOutOfRangeException(nameof(y)),
    };
}
