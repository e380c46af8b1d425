using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

/// <summary>Holds the fake, which other tests rest on, to the same contract as the real transports.</summary>
public sealed class MemoryContractTests() : TransportContract(new TestGraph("memory"));
