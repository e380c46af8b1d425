namespace RiskCbf.Recordings;

/// <summary>A recorded message.</summary>
/// <param name="Topic">Its topic.</param>
/// <param name="Time">When the recorder received it, in nanoseconds on the recorder's clock.</param>
/// <param name="Data">The serialized message with its CDR header. It is the caller's to keep.</param>
internal readonly record struct BagMessage(BagTopic Topic, long Time, byte[] Data);
