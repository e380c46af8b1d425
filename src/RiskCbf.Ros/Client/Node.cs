using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Execution;
using RiskCbf.Ros.Logging;
using RiskCbf.Ros.Messages;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>A ROS 2 node.</summary>
/// <remarks>
/// Callbacks run on one of three threads. The control thread is whichever loops on <see cref="SpinOnce"/>. The sensor
/// thread takes large messages, and the background thread serves the rest, so that neither holds up a command. Each
/// runs one callback at a time. The message given to a callback is reused: copy what is needed later. Names may be
/// relative or private, and are remapped.
/// </remarks>
internal sealed class Node : IDisposable
{
    // As deep as rclcpp's parameter services, since tools send their requests in bursts.
    private static readonly Qos ServiceQos = Qos.Reliable(1000);
    private static readonly Qos DefaultPublisherQos = Qos.Reliable(10);
    private static readonly Qos DefaultSubscriptionQos = Qos.BestEffort(1);
    private static readonly Qos RosoutQos = Qos.Latched(1000) with { Lifespan = TimeSpan.FromSeconds(10) };

    private readonly RosLogger _logger;
    private readonly ITransport _transport;
    private readonly Executor _control;
    private readonly BackgroundExecutor _background;
    private readonly Lazy<BackgroundExecutor> _sensors;
    private readonly ClockStepWatch _clockWatch;
    private readonly ConcurrentDictionary<string, string> _topicTypes = [];
    private readonly Lock _disposal = new();
    private volatile Subscription? _clockSubscription;
    private volatile bool _stopRequested;
    private long _spinCount;
    private bool _disposed;

    /// <exception cref="InputException">The environment holds a bad setting.</exception>
    /// <exception cref="TransportException">The middleware is missing, or it failed.</exception>
    public Node(RosArguments arguments, NodeOptions? options = null)
    {
        options ??= new NodeOptions();
        Arguments = arguments;
        Clock = new RosClock(options.Time, SubscribeToClock);
        _logger = new RosLogger(arguments, Clock, options.Console);
        _sensors = new Lazy<BackgroundExecutor>(() => StartExecutor("sensors"));
        try
        {
            _transport = options.OpenTransport(new TransportSettings(arguments, options.Environment, _logger));
            _control = new Executor(_transport.CreateWaitSet());
            _background = StartExecutor("background");
            _clockWatch = new ClockStepWatch(options.Time, OnClockSetBack);
            if (arguments.Logging.ToRosout)
            {
                _logger.StartRosout(CreatePublisher<Log>("/rosout", RosoutQos).Publish);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The node's names and parameters.</summary>
    public RosArguments Arguments { get; }

    public RosClock Clock { get; }

    /// <summary>Never blocks, but allocates: on the control thread, log changes and not steps.</summary>
    public ILogger Logger => _logger;

    /// <summary>Which transport and middleware the node is on.</summary>
    public string Transport => _transport.Description;

    /// <summary>Whether the control loop should end. Publishers still work, for a last message.</summary>
    public bool StopRequested => _stopRequested;

    /// <summary>How often <see cref="SpinOnce"/> has begun, by which another thread can tell that it runs.</summary>
    public long SpinCount => Volatile.Read(ref _spinCount);

    /// <param name="qos">Reliable with a depth of 10 by default.</param>
    public Publisher<T> CreatePublisher<T>(string topic, Qos? qos = null)
        where T : IMessage<T>
    {
        string fullName = RegisterTopic(topic, T.RosType);
        return new Publisher<T>(fullName, qos ?? DefaultPublisherQos, _transport);
    }

    /// <summary>Subscribes with a callback on the control thread.</summary>
    /// <param name="qos">By default best effort, which hears every publisher, and the newest message alone.</param>
    public Subscription CreateSubscription<T>(string topic, Action<T> callback, Qos? qos = null)
        where T : IMessage<T>, new()
    {
        Subscription subscription = Subscribe(topic, callback, qos);
        _control.Add(subscription);
        return subscription;
    }

    /// <summary>Subscribes with a callback on the background thread.</summary>
    /// <inheritdoc cref="CreateSubscription" path="/param"/>
    public Subscription CreateBackgroundSubscription<T>(string topic, Action<T> callback, Qos? qos = null)
        where T : IMessage<T>, new()
    {
        Subscription subscription = Subscribe(topic, callback, qos);
        _background.Add(subscription);
        return subscription;
    }

    /// <summary>Subscribes with a callback on the sensor thread, which the first such call starts.</summary>
    /// <inheritdoc cref="CreateSubscription" path="/param"/>
    public Subscription CreateSensorSubscription<T>(string topic, Action<T> callback, Qos? qos = null)
        where T : IMessage<T>, new()
    {
        NativeHeap.KeepLargeBlocks();
        Subscription subscription = Subscribe(topic, callback, qos);
        _sensors.Value.Add(subscription);
        return subscription;
    }

    /// <summary>Subscribes with a callback that runs only in <see cref="Subscription.Dispatch"/>.</summary>
    /// <inheritdoc cref="CreateSubscription" path="/param"/>
    public Subscription CreatePolledSubscription<T>(string topic, Action<T> callback, Qos? qos = null)
        where T : IMessage<T>, new() => Subscribe(topic, callback, qos);

    /// <summary>Serves on the background thread. The handler fills a response that starts out empty.</summary>
    public void CreateService<TRequest, TResponse>(string name, Action<TRequest, TResponse> handler)
        where TRequest : IMessage<TRequest>, new()
        where TResponse : IMessage<TResponse>, new()
    {
        string fullName = Arguments.ResolveService(name);
        IResponder responder = _transport.CreateService(fullName, TRequest.RosType, TResponse.RosType, ServiceQos);
        _background.Add(new Service<TRequest, TResponse>(fullName, responder, handler, _logger));
    }

    /// <summary>Calls back on the background thread, once in each period of the monotonic clock.</summary>
    public void CreateBackgroundTimer(TimeSpan period, Action callback) => _background.AddTimer(period, callback);

    /// <summary>
    /// Waits for messages, a <see cref="Wake"/> or the timeout, then runs the callbacks of the subscriptions that
    /// have messages, in the order they were created. It may return early, and allocates nothing.
    /// </summary>
    /// <param name="timeout">Real time. With zero or less, only what has already arrived is handled.</param>
    /// <exception cref="TransportException">The middleware failed.</exception>
    public void SpinOnce(TimeSpan timeout)
    {
        Volatile.Write(ref _spinCount, _spinCount + 1);
        ReadOnlySpan<IDispatchable> ready = _control.Wait(timeout);

        // Time moves first, so that a message is never judged by a clock older than itself.
        Subscription? clock = _clockSubscription;
        clock?.Dispatch();
        Clock.DetectJump();
        foreach (IDispatchable subscription in ready)
        {
            if (subscription != clock)
            {
                subscription.Dispatch();
            }
        }
    }

    /// <summary>Ends the current or next wait of <see cref="SpinOnce"/>. Safe from any thread, at any time.</summary>
    public void Wake()
    {
        lock (_disposal)
        {
            if (!_disposed)
            {
                _control.Wake();
            }
        }
    }

    /// <summary>Sets <see cref="StopRequested"/> and wakes the control thread. Safe from any thread.</summary>
    public void RequestStop()
    {
        _stopRequested = true;
        Wake();
    }

    /// <summary>Leaves the graph. The control loop must have ended.</summary>
    public void Dispose()
    {
        lock (_disposal)
        {
            if (_disposed)
            {
                return;
            }

            _disposed = true;
        }

        if (_sensors.IsValueCreated)
        {
            _sensors.Value.Dispose();
        }

        // Some of these are null if the constructor failed.
        _clockWatch?.Dispose();
        _background?.Dispose();
        _logger.StopRosout();
        _transport?.Dispose();
        _logger.Dispose();
    }

    private void OnClockSetBack()
    {
        Wake();
        _background.Wake();
    }

    private BackgroundExecutor StartExecutor(string name) => new(name, _transport.CreateWaitSet(), Clock, _logger);

    private Subscription Subscribe<T>(string topic, Action<T> callback, Qos? qos)
        where T : IMessage<T>, new()
    {
        var message = new T();
        string fullName = RegisterTopic(topic, T.RosType);
        return new Subscription(
            fullName, T.RosType, qos ?? DefaultSubscriptionQos, _transport, message, () => callback(message));
    }

    /// <summary>Resolves a topic's name, and refuses a second type on it more clearly than rcl would.</summary>
    private string RegisterTopic(string topic, MessageType type)
    {
        string fullName = Arguments.ResolveTopic(topic);
        string firstType = _topicTypes.GetOrAdd(fullName, type.Name);
        if (firstType != type.Name)
        {
            throw new InputException(
                $"the topic {fullName} would carry both {firstType} and {type.Name}. Give each a topic of its own");
        }

        return fullName;
    }

    private void SubscribeToClock()
    {
        Subscription subscription = Subscribe<ClockMessage>(
            "/clock", message => Clock.SetSimulated(message.Clock.Nanoseconds), qos: null);
        _clockSubscription = subscription;
        _control.Add(subscription);
    }
}
