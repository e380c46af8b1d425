using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.ModelErrors;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Stage.Monitoring;

/// <summary>
/// <c>disturbance.adapt</c>: feeds the model's errors to the estimator in the robot's options, from which the robot
/// takes its margins. It allocates nothing. Any thread may call <see cref="Describe"/>, and may see figures that are
/// one step apart.
/// </summary>
internal sealed class Adaptation
{
    // The weight of one step in the choice between the two readings of uneven stamps.
    private const double ChoiceWeight = 1.0 / 50;

    private readonly LiveErrors _errors;
    private volatile FilterSetup _setup;

    // The share of the latest steps in which the error was smaller if the stamps are true, less the share in which it
    // was larger.
    private double _evidenceForTrueStamps;

    public Adaptation(FilterSetup setup)
    {
        _errors = new LiveErrors(setup);
        _setup = setup;
        Estimator.Reset();
    }

    private DisturbanceEstimator Estimator => _setup.Options.Estimator!;

    /// <summary>A change of a parameter brings a new estimator, which must not forget what has been seen.</summary>
    public void Follow(FilterSetup setup)
    {
        if (!ReferenceEquals(setup, _setup))
        {
            setup.Options.Estimator!.ContinueFrom(Estimator);
            _setup = setup;
        }
    }

    public void Observe(StateSample state)
    {
        if (_setup.Robot.FeedsEstimator)
        {
            return;
        }

        ReadOnlySpan<StepError?> errors = _errors.Observe(state);
        StepError? ifEvenPace = errors[(int)Jitter.InStamps];
        StepError? ifTrueStamps = errors[(int)Jitter.InPlant];
        if (ifEvenPace is not null && ifTrueStamps is not null)
        {
            int vote = Size(ifEvenPace).CompareTo(Size(ifTrueStamps));
            _evidenceForTrueStamps += ChoiceWeight * (vote - _evidenceForTrueStamps);
        }

        if ((_evidenceForTrueStamps > 0 ? ifTrueStamps : ifEvenPace) is { } error)
        {
            error.AddTo(Estimator);
        }
    }

    public void Observe(in StepReport step) => _errors.Observe(step);

    public void Reset()
    {
        _errors.Reset();
        Estimator.Reset();
        _evidenceForTrueStamps = 0;
    }

    /// <summary>Fills in all but the header.</summary>
    public void Describe(AdaptedDisturbance message)
    {
        FilterSetup setup = _setup;
        FilterOptions options = setup.Options;
        DisturbanceEstimator estimator = options.Estimator!;
        int states = estimator.Mean.Length;
        message.Samples = (ulong)estimator.Count;
        message.Mean.Set(estimator.Mean);
        message.Covariance.Set(estimator.Covariance);
        Span<string> names = message.Names.Resize(states);
        Span<double> stddev = message.Stddev.Resize(states);
        Span<double> correlation = message.Correlation.Resize(states);
        Span<double> extraMargin = message.ExtraMargin.Resize(states);
        for (int i = 0; i < states; i++)
        {
            names[i] = _errors.Names[i];
            stddev[i] = Math.Sqrt(estimator.Covariance[i * states + i]);
            correlation[i] = estimator.CorrelationOf(i);
            extraMargin[i] = Math.Max(ExtraMargin(options, i, side: 1), ExtraMargin(options, i, side: -1));
        }

        setup.Robot.DescribeAdaptedParameters(message);
    }

    private static double ExtraMargin(FilterOptions options, int state, int side)
    {
        Span<double> gradient = stackalloc double[options.Disturbance.Dimension];
        gradient[state] = side;
        return options.Estimator!.ExtraMargin(gradient, options.Disturbance, options.Risk.Epsilon, options.Alpha);
    }

    /// <summary>The sum of the squared deviations, each in its estimated standard deviations.</summary>
    private double Size(StepError error)
    {
        int states = error.Total.Length;
        Span<double> deviation = stackalloc double[states];
        error.Deviation(Estimator.Mean, deviation);
        double size = 0;
        for (int i = 0; i < states; i++)
        {
            double variance = Estimator.Covariance[i * states + i];
            size += variance > 0 ? deviation[i] * deviation[i] / variance : 0;
        }

        return size;
    }
}
