namespace RiskCbf.Ros;

/// <summary>Starts the client's own threads, none of which keeps a process alive.</summary>
internal static class Threads
{
    public static Thread Start(string name, ThreadStart body)
    {
        var thread = new Thread(body) { Name = name, IsBackground = true };
        thread.Start();
        return thread;
    }
}
