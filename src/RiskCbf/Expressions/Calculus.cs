using static RiskCbf.Expressions.Operation;

namespace RiskCbf.Expressions;

/// <summary>
/// Symbolic differentiation, and the degree of a formula. Each method works on the variables numbered from
/// <c>first</c> to <c>first + count − 1</c>, and takes the others for constants.
/// </summary>
internal static class Calculus
{
    private const int AboveQuadratic = 3;

    public static Term[] Gradient(Term term, int first, int count) =>
        [.. Enumerable.Range(first, count).Select(variable => Derivative(term, variable))];

    /// <summary>The formula with those variables set to zero.</summary>
    public static Term AtZero(Term term, int first, int count) => term.Fold<Term>((node, left, right) =>
    {
        if (left is not null)
        {
            return Term.Of(node.Operation, left, right);
        }

        return IsAmong(node, first, count) ? 0 : node;
    });

    /// <summary>The formula with another number for one variable.</summary>
    public static Term Renumber(Term term, int variable, int newNumber) => term.Fold<Term>((node, left, right) =>
    {
        if (left is not null)
        {
            return Term.Of(node.Operation, left, right);
        }

        return IsAmong(node, variable, 1) ? Term.Variable(newNumber) : node;
    });

    /// <summary>The degree as a polynomial, as written: 0, 1, 2, or 3 for anything else.</summary>
    public static int Degree(Term term, int first, int count) =>
        term.Fold<int>((node, left, right) => Degree(node, left, right, first, count));

    /// <summary>The innermost part that is not affine, or null.</summary>
    public static Term? FirstNonAffine(Term term, int first, int count)
    {
        Term? innermost = null;
        term.Fold<int>((node, left, right) =>
        {
            int degree = Degree(node, left, right, first, count);
            if (degree > 1 && innermost is null)
            {
                innermost = node;
            }

            return degree;
        });
        return innermost;
    }

    private static bool IsAmong(Term term, int first, int count) =>
        term.Operation == Variable && term.Index >= first && term.Index < first + count;

    private static int Degree(Term term, int left, int right, int first, int count) => term.Operation switch
    {
        Variable => IsAmong(term, first, count) ? 1 : 0,
        Add or Subtract => Math.Max(left, right),
        Multiply => Math.Min(left + right, AboveQuadratic),
        Divide when right == 0 => left,
        Pow when term.Right!.Value == 2 => Math.Min(2 * left, AboveQuadratic),
        _ => left + right == 0 ? 0 : AboveQuadratic,
    };

    private static Term Derivative(Term term, int variable) => term.Fold<Term>((node, da, db) =>
    {
        if (da is null)
        {
            // A leaf: a variable or a constant.
            return IsAmong(node, variable, 1) ? 1 : 0;
        }

        if (da.Value == 0 && (db is null || db.Value == 0))
        {
            return 0;
        }

        if (db is null)
        {
            return UnaryDerivative(node, node.Left!) * da;
        }

        return BinaryDerivative(node, node.Left!, node.Right!, da, db);
    });

    /// <summary>dy for an operation y on a and b, whose derivatives are da and db.</summary>
    private static Term BinaryDerivative(Term y, Term a, Term b, Term da, Term db) => y.Operation switch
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
    private static Term UnaryDerivative(Term y, Term a) => y.Operation switch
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
