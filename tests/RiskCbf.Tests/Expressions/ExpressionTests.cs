using RiskCbf.Expressions;

namespace RiskCbf.Tests.Expressions;

public class ExpressionTests
{
    private static Term Parse(string text) =>
        new Parser(["x", "y"], new Dictionary<string, double> { ["k"] = 3 }).Parse(text, "s.h");

    private static double Value(Term term, params double[] at)
    {
        double[] result = [0];
        new CompiledFormulas([term], "s.h").Evaluate(at, result);
        return result[0];
    }

    [Theory]
    [InlineData("1 + 2*3 - 4/8", 6.5)]
    [InlineData("-x^2", -4)]
    [InlineData("x^y^2", 512)]
    [InlineData("x^-1", 0.5)]
    [InlineData("x**2 * -y", -12)]
    [InlineData("x - y - 1", -2)]
    [InlineData("12 / x / y", 2)]
    [InlineData(" k*(x \u2212 .5e1)\n", -9)]
    [InlineData("max(x, y) + min(x, 1.) + cos(pi)", 3)]
    public void Arithmetic_reads_as_on_paper(string text, double expected) =>
        Assert.Equal(expected, Value(Parse(text), 2, 3), 1e-12);

    [Theory]
    [InlineData("sin(x*y) * cos(x) + tan(x/y)")]
    [InlineData("asin(x*y) - acos(x) * atan(y) + atan2(x, y)")]
    [InlineData("sinh(x) / cosh(y*x) + tanh(x - y)")]
    [InlineData("exp(-x) * log(y + x) + sqrt(x + y^2)")]
    [InlineData("x^y + pow(2, x) + (x - y)^3")]
    [InlineData("abs(x - y) * sign(x) + min(x, y^2) * max(x, y)")]
    public void Derivatives_agree_with_differences(string text)
    {
        Term term = Parse(text);
        Term[] gradient = Calculus.Gradient(term, 0, 2);
        Assert.Equal(
            (Value(term, 0.3 + 1e-6, 0.7) - Value(term, 0.3 - 1e-6, 0.7)) / 2e-6, Value(gradient[0], 0.3, 0.7), 1e-8);
        Assert.Equal(
            (Value(term, 0.3, 0.7 + 1e-6) - Value(term, 0.3, 0.7 - 1e-6)) / 2e-6, Value(gradient[1], 0.3, 0.7), 1e-8);
    }

    [Theory]
    [InlineData("x + z", "unknown name 'z'", 5)]
    [InlineData("x + system(1)", "unknown function 'system'", 5)]
    [InlineData("x + * y", "unexpected '*'", 5)]
    [InlineData("(x + y", "ends too soon", 7)]
    [InlineData("2x", "unexpected 'x'", 2)]
    [InlineData("", "ends too soon", 1)]
    [InlineData("0,5 * x", "unexpected ','", 2)]
    [InlineData("x * 1.2.3", "'1.2.3'", 5)]
    [InlineData("sin(x, y)", "takes 1", 1)]
    [InlineData("x / (k - 3)", "not finite", 3)]
    public void A_mistake_is_named_with_its_place(string text, string cause, int character)
    {
        var error = Assert.Throws<FilterConfigurationException>(() => Parse(text));
        Assert.Contains(cause, error.Message);
        Assert.Contains($"at character {character} ", error.Message);
    }

    [Theory]
    [InlineData("(", 100, "parentheses")]
    [InlineData("x+", 1000, "operations deep")]
    [InlineData("x^", 1000, "operations deep")]
    [InlineData("1+", 100_000, "longer than")]
    public void Formulas_past_the_limits_are_refused(string piece, int times, string cause) =>
        Assert.Contains(cause, Assert.Throws<FilterConfigurationException>(
            () => Parse(string.Concat(Enumerable.Repeat(piece, times)) + "x")).Message);

    [Fact]
    public void Random_text_is_parsed_or_refused_and_nothing_else()
    {
        string[] pieces =
        [
            "x", "y", "k", "1", "0", ".", "e", "1e308", "+", "-", "*", "/", "^", "(", ")", ",", " ", "sin(", "max(",
            "é", "\0",
        ];
        var random = new Random(1);
        var parser = new Parser(["x", "y"], new Dictionary<string, double> { ["k"] = 3 });
        int parsed = 0;
        for (int i = 0; i < 10_000; i++)
        {
            string text = string.Concat(random.GetItems(pieces, random.Next(8)));
            Exception? error = Record.Exception(() => Value(Calculus.Gradient(parser.Parse(text, "h"), 0, 1)[0], 1, 2));
            Assert.True(error is null or FilterConfigurationException, $"{text}: {error}");
            parsed += error is null ? 1 : 0;
        }

        Assert.InRange(parsed, 100, 9000);
    }

    [Theory]
    [InlineData("x + u^2", 6)]
    [InlineData("x + u*v", 6)]
    [InlineData("x + sign(u)", 5)]
    [InlineData("x / u", 3)]
    public void A_model_that_is_not_affine_in_its_inputs_is_refused_with_the_place(string next, int character)
    {
        var error =
            Assert.Throws<FilterConfigurationException>(() => ExpressionModel.FromNext(["x"], ["u", "v"], [next], 1));
        Assert.StartsWith("model.next for 'x' is not affine", error.Message);
        Assert.Contains($"at character {character} ", error.Message);
    }

    [Fact]
    public void The_pendulum_as_formulas_gives_the_built_in_models_commands()
    {
        FilterOptions builtIn =
            Paper(Wedge, new Ellipsoid("e", [6, -5, -5, 6], 1), new HalfSpace("angle", [-1, 0], 0.33));
        var path = builtIn.Run([0.3, 0.2], x => [PaperLaw(x)], 800);
        Assert.All(
            [
                ExpressionModel.FromNext(["th", "om"], ["u"], ["th + om*dt", "om + (sin(th) + u)*dt"], 0.01),
                ExpressionModel.FromDerivative(
                    ["th", "om"], ["u"], ["om", "g*sin(th) + u"], 0.01, new Dictionary<string, double> { ["g"] = 1 }),
            ],
            model => AssertClose(
                [.. path.Select(step => step.U[0])],
                [.. (builtIn with
                {
                    Model = model,
                }).Run([0.3, 0.2], x => [PaperLaw(x)], 800).Select(step => step.U[0])],
                1e-9));
    }
}
