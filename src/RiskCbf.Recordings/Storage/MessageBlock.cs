namespace RiskCbf.Recordings.Storage;

/// <summary>A run of messages that is read in one piece, such as an MCAP chunk.</summary>
/// <param name="File">The file that holds it.</param>
/// <param name="StartTime">No message in it is earlier.</param>
/// <param name="From">Where it begins, as a byte offset, a row id or a page number, whichever the file uses.</param>
/// <param name="To">Where it ends, likewise.</param>
internal readonly record struct MessageBlock(StorageFile File, long StartTime, long From, long To);
