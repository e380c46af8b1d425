using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Transports;

public sealed class DdsContractTests() : MiddlewareContract(new TestGraph("dds"));
