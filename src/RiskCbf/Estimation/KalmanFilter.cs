using RiskCbf.Estimation;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>
/// Estimates the state from measurements, by the extended Kalman filter. In each step, call <see cref="Update"/> with
/// the measurement, filter the command on <see cref="Estimate"/>, and call <see cref="Predict"/> with what was sent.
/// </summary>
/// <remarks>
/// Without a given initial uncertainty it starts from a diffuse prior. A measurement that is more than ten standard
/// deviations from its prediction makes it start afresh. It allocates nothing, and is for one thread at a time.
/// </remarks>
public sealed class KalmanFilter
{
    private const double RestartDeviations = 10;

    // A state that nothing is known of has this standard deviation, or this many times the noisiest sensor's.
    private const double DiffuseStdDev = 100;

    // A state is revealed once its variance is this fraction of the diffuse one.
    private const double RevealedFraction = 0.01;

    // A state that is inferred over several steps is of use once a measurement leaves this much of its variance.
    private const double SettledFraction = 0.75;

    // Gauss-Newton steps towards the first measurement, which may lie anywhere.
    private const int StartIterations = 20;

    // The weight of the newest interval in the mean time between measurements.
    private const double IntervalWeight = 0.1;

    // The innovations are watched over about 200 updates, and may be 1.5 times as large as they should.
    private const double SurpriseWeight = 1.0 / 200;
    private const double MaxMeanSurprise = 1.5 * 1.5;

    private const int MaxStepsAtOnce = 100_000;

    private readonly Model _model;
    private readonly KalmanEquations _equations;
    private readonly double[] _statedNoise;
    private readonly double[] _initialState;
    private readonly double[] _initialCovariance;
    private readonly bool _startsDiffuse;
    private readonly double[] _state;
    private readonly double[] _covariance;
    private readonly double[] _gain;
    private readonly double[] _noise;
    private readonly double[] _lastInput;

    // What the next measurement will do.
    private readonly double[] _nextState;
    private readonly double[] _nextCovariance;
    private readonly double[] _nextNoise;
    private readonly double[] _correction;

    // The covariances that the margins are made from.
    private readonly CovarianceMatching _matching;
    private readonly double[] _covarianceInForce;
    private readonly double[] _correctionInForce;

    private Reason? _doubt;
    private double _stepsSinceUpdate;
    private double _meanInterval;
    private double _meanSurprise;

    /// <summary>Checks the formulas, and starts with no measurement.</summary>
    /// <param name="model">The plant.</param>
    /// <param name="disturbance">The model's error in one step.</param>
    /// <param name="measurement">What the sensors report.</param>
    /// <exception cref="FilterConfigurationException">A setting is wrong.</exception>
    public KalmanFilter(Model model, Disturbance disturbance, Measurement measurement)
        : this(model, disturbance, measurement, angles: [])
    {
    }

    internal KalmanFilter(Model model, Disturbance disturbance, Measurement measurement, IReadOnlyList<int> angles)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(disturbance);
        ArgumentNullException.ThrowIfNull(measurement);
        int n = model.StateCount;
        _model = model;
        _equations = new KalmanEquations(model, disturbance, measurement, angles);
        _statedNoise = measurement.Covariance;
        _startsDiffuse = measurement.InitialStdDev is null;
        double diffuse = DiffuseStdDev * Math.Max(1, measurement.StdDev.Max());
        double[] stddev = PerState(measurement.InitialStdDev, diffuse, "state.initial_stddev");
        _initialCovariance = Disturbance.DiagonalCovariance(stddev, "state.initial_stddev");
        _initialState = PerState(measurement.InitialState, 0, "state.initial");
        ValueCount = measurement.Formulas.Count;
        _state = new double[n];
        _covariance = new double[n * n];
        _gain = new double[n * ValueCount];
        _noise = new double[_statedNoise.Length];
        _lastInput = new double[model.InputCount];
        _nextState = new double[n];
        _nextCovariance = new double[n * n];
        _nextNoise = new double[_statedNoise.Length];
        _correction = new double[n * n];
        _matching = new CovarianceMatching(ValueCount);
        _covarianceInForce = new double[n * n];
        _correctionInForce = new double[n * n];
        Reset();
    }

    /// <summary>
    /// Whether the covariances of <see cref="Estimate"/>, and so the margins, grow while the measurements stray further
    /// from their predictions than stated. The gain stays as it is. That is an estimate, and no guarantee.
    /// </summary>
    public bool Adapts { get; init; }

    /// <summary>The estimate.</summary>
    public ReadOnlySpan<double> State => _state;

    /// <summary>The covariance of its error, row by row.</summary>
    public ReadOnlySpan<double> Covariance => _covariance;

    /// <summary>The gain K of the last update, with a row for each state and a column for each value.</summary>
    public ReadOnlySpan<double> Gain => _gain;

    /// <summary>Whether enough has been measured. Until then a filter falls back on <see cref="Estimate"/>.</summary>
    public bool IsSettled => _doubt is null;

    /// <summary>The estimate, for a filter whose options have this measurement. Valid until the next call.</summary>
    public StateEstimate Estimate
    {
        get
        {
            ForecastCorrection();
            for (int k = 0; k < _covariance.Length; k++)
            {
                _covarianceInForce[k] = _matching.Factor * _covariance[k];
                _correctionInForce[k] = _matching.Factor * _correction[k];
            }

            return new StateEstimate(_state)
            {
                Covariance = _covarianceInForce,
                CorrectionCovariance = _correctionInForce,
                Doubt = _doubt,
            };
        }
    }

    /// <summary>How many values a measurement has.</summary>
    internal int ValueCount { get; }

    /// <summary>How many measurements the estimate rests on.</summary>
    internal long Updates { get; private set; }

    /// <summary>Whether the innovations have lately been clearly larger than their covariance says.</summary>
    internal bool IsNoisierThanStated => _meanSurprise > MaxMeanSurprise;

    /// <summary>Minus twice the log-likelihood of the last measurement, up to a constant.</summary>
    internal double Deviance { get; private set; }

    /// <summary>False while the noise is being fitted, when a surprise must count against the fit.</summary>
    internal bool MayRestart { get; set; } = true;

    /// <summary>By how much the covariances are scaled. It stays at 1 unless the filter adapts.</summary>
    internal CovarianceMatching Matching => _matching;

    /// <summary>The KSK' of the last <see cref="Estimate"/>.</summary>
    internal ReadOnlySpan<double> CorrectionInForce => _correctionInForce;

    /// <summary>The equations, with what the last call left in them.</summary>
    internal KalmanEquations Equations => _equations;

    /// <summary>Forgets every measurement.</summary>
    public void Reset()
    {
        _initialState.CopyTo(_state, 0);
        _initialCovariance.CopyTo(_covariance, 0);
        _statedNoise.CopyTo(_noise, 0);
        _lastInput.AsSpan().Clear();
        _doubt = Reason.EstimateNotSettled;
        _stepsSinceUpdate = 0;
        _meanInterval = 1;
        _meanSurprise = 1;
        _matching.Reset();
        Updates = 0;
    }

    /// <summary>Moves the estimate on by the model. Before the first measurement it does nothing.</summary>
    /// <param name="input">The command that the plant follows meanwhile.</param>
    /// <param name="steps">The time, in steps of the model. It need not be whole.</param>
    public void Predict(ReadOnlySpan<double> input, double steps = 1)
    {
        _model.RequireLengths(_state.Length, input.Length);
        if (!(steps is >= 0 and <= MaxStepsAtOnce))
        {
            throw new ArgumentOutOfRangeException(nameof(steps), $"It must be from 0 to {MaxStepsAtOnce}.");
        }

        input.CopyTo(_lastInput);
        if (Updates > 0)
        {
            Advance(_state, _covariance, steps);
            _stepsSinceUpdate += steps;
        }
    }

    /// <summary>Corrects the estimate by a measurement. One that is not finite is left out.</summary>
    /// <param name="measured">One value for each formula of the measurement.</param>
    /// <param name="covariance">Their covariance, row by row, if it is not the stated one.</param>
    public void Update(ReadOnlySpan<double> measured, ReadOnlySpan<double> covariance = default)
    {
        ReadOnlySpan<double> noise = covariance.IsEmpty ? _statedNoise : covariance;
        ArgumentOutOfRangeException.ThrowIfNotEqual(measured.Length, ValueCount);
        ArgumentOutOfRangeException.ThrowIfNotEqual(noise.Length, _noise.Length);
        if (!Dense.IsFinite(measured) || !Dense.IsFinite(noise))
        {
            return;
        }

        noise.CopyTo(_noise);
        _equations.ComputeGain(_state, _covariance, _noise);
        double surprise = _equations.Innovate(measured);
        bool isExpected = surprise / _matching.MeanSquare <= RestartDeviations * RestartDeviations + 2 * ValueCount;
        bool restarts = !isExpected && MayRestart && (Updates > 0 || !_startsDiffuse);
        Deviance = surprise + _equations.LogDeterminant();
        if (isExpected)
        {
            _meanSurprise += SurpriseWeight * (surprise / ValueCount - _meanSurprise);
        }

        if (Adapts && Updates > 0)
        {
            _matching.Add(_equations.WhitenedInnovation);
        }

        if (restarts)
        {
            Restart();
        }

        if (Updates == 0 && (_startsDiffuse || restarts))
        {
            MoveToMeasurement(measured);
        }

        if (Updates > 0 && _stepsSinceUpdate > 0)
        {
            _meanInterval += IntervalWeight * (_stepsSinceUpdate - _meanInterval);
        }

        _equations.CorrectState(_state);
        _equations.CorrectCovariance(_covariance, _noise);
        for (int k = 0; k < _gain.Length; k++)
        {
            _gain[k] = _equations.TransposedGain[k % ValueCount * _state.Length + k / ValueCount];
        }

        _stepsSinceUpdate = 0;
        Updates++;
        _doubt = restarts ? Reason.MeasurementConflict : RemainingDoubt();
    }

    /// <summary>Takes over another filter's estimate. The two must have the same states and values.</summary>
    internal void CopyFrom(KalmanFilter other)
    {
        other._state.CopyTo(_state, 0);
        other._covariance.CopyTo(_covariance, 0);
        other._gain.CopyTo(_gain, 0);
        other._noise.CopyTo(_noise, 0);
        other._lastInput.CopyTo(_lastInput, 0);
        _doubt = other._doubt;
        _stepsSinceUpdate = other._stepsSinceUpdate;
        _meanInterval = other._meanInterval;
        _meanSurprise = other._meanSurprise;
        _matching.CopyFrom(other._matching);
        Updates = other.Updates;
    }

    private double[] PerState(IReadOnlyList<double>? values, double ifUnset, string setting)
    {
        double[] all = [.. values ?? Enumerable.Repeat(ifUnset, _model.StateCount)];
        return Require.Finite(Require.Length(all, _model.StateCount, setting, _model.OneForEachState), setting);
    }

    private void Advance(Span<double> state, Span<double> covariance, double steps)
    {
        for (double left = steps; left > 1e-9; left--)
        {
            _equations.Predict(state, covariance, _lastInput, Math.Min(left, 1));
        }
    }

    /// <summary>The states that are not measured keep their last values, as a guess.</summary>
    private void Restart()
    {
        if (!Dense.IsFinite(_state))
        {
            _initialState.CopyTo(_state, 0);
        }

        _initialCovariance.CopyTo(_covariance, 0);
        Updates = 0;
    }

    /// <summary>Moves the prior to where the measurement puts it, so that it biases nothing.</summary>
    private void MoveToMeasurement(ReadOnlySpan<double> measured)
    {
        for (int iteration = 0; iteration < StartIterations; iteration++)
        {
            _equations.ComputeGain(_state, _covariance, _noise);
            _equations.Innovate(measured);
            _equations.CorrectState(_state);
        }

        _equations.ComputeGain(_state, _covariance, _noise);
        _equations.Innovate(measured);
    }

    private Reason? RemainingDoubt()
    {
        if (_doubt is null || !_startsDiffuse)
        {
            return null;
        }

        ForecastCorrection();
        bool isRevealed = true;
        bool isSettled = true;
        for (int k = 0; k < _covariance.Length; k += _state.Length + 1)
        {
            isRevealed &= _covariance[k] <= RevealedFraction * _initialCovariance[k];
            isSettled &= _nextCovariance[k] >= SettledFraction * _covariance[k];
        }

        if (isRevealed && (isSettled || Updates == 1))
        {
            return null;
        }

        // After a conflict, that stays the reason.
        bool isHidden = !isRevealed && Updates > 2 * _state.Length;
        return isHidden ? Reason.StateNotRevealed : _doubt;
    }

    /// <summary>
    /// KSK' is by how much the next measurement lowers the covariance. Several in one step count as one better one,
    /// and one that comes after several steps counts in full.
    /// </summary>
    private void ForecastCorrection()
    {
        _state.CopyTo(_nextState, 0);
        _covariance.CopyTo(_nextCovariance, 0);
        _noise.CopyTo(_nextNoise, 0);
        Dense.Scale(_nextNoise, Math.Min(_meanInterval, 1));
        Advance(_nextState, _nextCovariance, Math.Max(_meanInterval - _stepsSinceUpdate, 1));
        _nextCovariance.CopyTo(_correction, 0);
        _equations.ComputeGain(_nextState, _nextCovariance, _nextNoise);
        _equations.CorrectCovariance(_nextCovariance, _nextNoise);
        Dense.AddScaled(_correction, -1, _nextCovariance);
    }
}
