namespace RiskCbf.Tests.Validation;

public class RefusalTests
{
    private static readonly Dictionary<string, Func<FilterOptions>> Mistakes = new()
    {
        ["alpha must be between"] = () => Paper(Wedge) with { Alpha = 1.5 },
        ["risk.epsilon must be"] = () => Paper(Wedge) with { Risk = RiskMeasure.WorstCaseCvar(1) },
        ["s.epsilon must be"] = () => Paper(new HalfSpace("s", [0, 1], 1) { Epsilon = double.NaN }),
        ["disturbance.covariance is not symmetric"] = () => With([1, 0.5, 0.4, 1]),
        ["disturbance.covariance is not positive semidefinite: element"] = () => With([1e-12, 1e-5, 1e-5, 1]),
        ["disturbance.covariance is not positive semidefinite: diagonal"] = () => With([1, 0, 0, -1e-20]),
        ["disturbance.covariance is not positive semidefinite: it"] = () =>
            With([1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1]),
        ["disturbance.covariance has 3 values"] = () => With([1, 0, 1]),
        ["disturbance.covariance is for 1 states"] = () => With([1]),
        ["disturbance.mean has 1 values"] = () =>
            Paper(Wedge) with { Disturbance = Disturbance.FromStdDev([1, 1], [0]) },
        ["safe_sets is empty"] = () => Paper(),
        ["safe_sets names 'wedge' twice"] = () => Paper(Wedge, Wedge),
        ["s.normal has 3 values"] = () => Paper(new HalfSpace("s", [1, 1, 1], 0)),
        ["s.normals is zero in row 1"] = () => Paper(new Polytope("s", [1, 1, 0, 0], [1, 1])),
        ["s.min is above"] = () => Paper(new Box("s", [0, 1], [1, 0])),
        ["s.level must be greater"] = () => Paper(new Ellipsoid("s", [1, 0, 0, 1], 0)),
        ["s.matrix is not positive"] = () => Paper(new KeepOut("s", [1, 2, 2, 1], 1, [0, 0])),
        ["s.curvature is 1, but"] = () => Paper(new ExpressionSet("s", "1 - omega^2", 1)),
        ["s.h uses sign"] = () => Paper(new ExpressionSet("s", "omega + sign(1 - theta)", 0)),
        ["input.min is above"] = () => Paper(Wedge) with { InputMin = [1], InputMax = [0] },
        ["input.max must be a number"] = () => Paper(Wedge) with { InputMax = [double.NaN] },
        ["input.weights must be greater"] = () => Paper(Wedge) with { InputWeights = [0] },
        ["state.stddev has 1 values"] = () => Paper(Wedge) with { StateStdDev = [1] },
        ["model.b has 3 values"] = () => Paper(Wedge) with { Model = new LinearModel([1, 0, 0, 1], [1, 1, 1]) },
        ["model.inputs has the name 'x'"] = () =>
            Paper(Wedge) with { Model = ExpressionModel.FromNext(["x"], ["x"], ["x"], 1) },
        ["s cannot be enforced: the input never reaches s"] = () => Integrator(1, 0, new HalfSpace("s", [1], 0)),
        ["s cannot be enforced: the input does not reach s in one step, and looking further ahead is sound only"] =
            () => Paper(new ExpressionSet("s", "cos(theta) - 0.9", 1)),
        ["s cannot be enforced: the input does not reach s in one step, and looking further ahead is not sound"] =
            () => Paper(new HalfSpace("s", [1, 0], 0)) with
            {
                Model = ExpressionModel.FromDerivative(["x", "a"], ["u"], ["cos(a)", "u"], 1),
            },
    };

    public static TheoryData<string> Messages => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(Messages))]
    public void A_bad_setting_is_refused_by_name(string message)
    {
        var error = Assert.Throws<FilterConfigurationException>(() => new SafetyFilter(Mistakes[message]()));
        Assert.StartsWith(message, error.Message);
        Assert.Equal(message.Split(' ')[0], error.Setting);
    }

    private static FilterOptions With(double[] covariance) =>
        Paper(Wedge) with { Disturbance = Disturbance.FromCovariance(covariance) };
}
