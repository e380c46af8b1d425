using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage.Adapters;
using RiskCbf.Stage.Adapters.Fields;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Stage.Robots.Generic;

/// <summary>A plant that is nothing but its equations. Only the user can say what stops it.</summary>
internal sealed class GenericRobot : IRobot
{
    private static readonly Reason NoisierThanStated = new(
        Severity.Warning, "the measurements stray further from the model than stated; run risk-cbf calibrate");

    private readonly double[]? _stop;
    private readonly bool _usesInterfaces;
    private readonly WrappedAngles _angles;
    private readonly KalmanFilter? _forecast;
    private readonly double[] _braking;

    /// <param name="options">The model, the sets and the limits.</param>
    /// <param name="stop"><c>fallback.command</c>, if it is set.</param>
    /// <param name="usesInterfaces">Whether joint states are mapped by <c>state.interfaces</c>, not by fields.</param>
    private GenericRobot(FilterOptions options, double[]? stop, bool usesInterfaces)
    {
        _stop = stop;
        _usesInterfaces = usesInterfaces;
        _angles = new WrappedAngles(options);
        _braking = new double[options.Model.InputCount];
        OneStepFilter = new SafetyFilter(options);
        Kalman = options.CreateKalmanFilter();
        _forecast = options.CreateKalmanFilter();
    }

    public FilterOptions Options => OneStepFilter.Options;

    public SafetyFilter OneStepFilter { get; }

    /// <summary>What takes in the measurements, if the state is not measured as it is.</summary>
    public KalmanFilter? Kalman { get; }

    public bool HasStop => _stop is not null;

    /// <summary>A Kalman filter does not see the model's errors, and adapts by its innovations.</summary>
    public bool FeedsEstimator => Kalman is not null;

    public bool DependsOnEarlierSteps => Kalman is not null || Options.SafeSets
        .SelectMany(set => set.Define(Options.ContextOf(set)))
        .Any(barrier => barrier.Function is ExpressionFunction { DependsOnTime: true });

    public MessageTypes Messages
    {
        get
        {
            Model model = Options.Model;
            string because = Kalman is null ? model.OneForEachState : "one for each formula of state.measured";
            var states = new FieldList(FieldParameters.State, Options.ReportedCount, because);
            MessageAdapter[] byInterfaces = _usesInterfaces ? [new JointStateAdapter(model)] : [];
            MessageAdapter[] lists = [new StateMessageAdapter(states.Length), new ArrayAdapter(states.Length)];
            return new MessageTypes([.. lists, .. byInterfaces, .. Of(states)], Commands(FieldParameters.Command))
            {
                Nominals = Commands(FieldParameters.Nominal),
            };

            static IEnumerable<FieldAdapter> Of(FieldList list) =>
                StandardFields.Tables.Select(table => table.CreateAdapter(list));

            CommandAdapter[] Commands(Parameter<string[]> fields) =>
            [
                new CommandMessageAdapter(model.InputCount),
                new ArrayAdapter(model.InputCount),
                .. Of(new FieldList(fields, model.InputCount, model.OneForEachInput)),
            ];
        }
    }

    public static GenericRobot Read(RobotRequest request, Model model)
    {
        ParameterReader reader = request.Reader;
        FilterOptions options = request.ReadOptions(model) with
        {
            Dt = request.Dt,
            Backup = PlantParameters.ReadBackup(reader),
            Measurement = PlantParameters.ReadMeasurement(request, model),
        };
        RequireMessageFor(reader, FieldParameters.State, TopicParameters.StateMessage);
        RequireMessageFor(reader, FieldParameters.Nominal, TopicParameters.NominalMessage);
        RequireMessageFor(reader, FieldParameters.Command, TopicParameters.CommandMessage);
        bool usesInterfaces = options.Measurement is null && !reader.TryGet(FieldParameters.State, out _);
        return new GenericRobot(options, request.ReadStopCommand(options), usesInterfaces);
    }

    public IRobotMemory CreateMemory(MemoryContext context) => new PlantMemory(context, this);

    public FilterResult Filter(in FilterInput input, Span<double> command)
    {
        var memory = (PlantMemory)input.Memory;
        memory.CommandFrame = input.NominalFrame ?? "";
        StateEstimate estimate = new(input.State.Values.AsSpan(0, Options.Model.StateCount))
        {
            Covariance = input.State.Covariance,
        };
        if (_forecast is not null)
        {
            memory.Forecast(input.Now, _forecast);
            estimate = _forecast.Estimate;
        }

        estimate = estimate with { State = _angles.Unwrap(estimate.State), Time = memory.SecondsAt(input.Now) };

        // A plant that cannot stop at once is braked by its policy when its controller has stopped.
        bool brakes = input.StopReason is not null
            && OneStepFilter.Backup is { } backup
            && backup.TryPolicy(estimate.State, estimate.Time, _braking);
        FilterResult result = OneStepFilter.Step(estimate, brakes ? _braking : input.Nominal, command);
        bool warns = result.Cause is null && _forecast is { IsNoisierThanStated: true };
        return warns ? result with { Cause = NoisierThanStated } : result;
    }

    public bool Stop(IRobotMemory memory, StateSample? state, Span<double> command)
    {
        _stop?.CopyTo(command);
        return HasStop;
    }

    public void DescribeAdaptedParameters(AdaptedDisturbance message)
    {
        if (_forecast is null)
        {
            return;
        }

        int states = Options.Model.StateCount;
        double factor = _forecast.Matching.Factor;
        double kappa = WorstCaseCvar.Kappa(Options.Risk.Epsilon);
        message.Samples = (ulong)_forecast.Matching.Count;
        Dense.Scale(message.Covariance.Resize(states * states), factor);
        Dense.Scale(message.Stddev.Resize(states), Math.Sqrt(factor));
        Span<double> extraMargin = message.ExtraMargin.Resize(states);
        for (int i = 0; i < states; i++)
        {
            double margin = kappa * Math.Sqrt(Math.Max(_forecast.CorrectionInForce[i * states + i], 0));
            extraMargin[i] = margin - margin / Math.Sqrt(factor);
        }
    }

    public IRobot With(FilterOptions options) => new GenericRobot(options, _stop, _usesInterfaces);

    private static void RequireMessageFor(ParameterReader reader, Parameter<string[]> fields, Parameter<string> message)
    {
        if (reader.TryGet(fields, out _) && !reader.IsSet(message))
        {
            throw reader.Error(message, $"is required with {fields.Name}, to say whose fields those are");
        }
    }
}
