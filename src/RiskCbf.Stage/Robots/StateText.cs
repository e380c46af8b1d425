namespace RiskCbf.Stage.Robots;

internal static class StateText
{
    /// <summary>A state with its names, such as <c>theta = 0.3, omega = 0.2</c>.</summary>
    public static string Describe(this Model model, IEnumerable<double> state) =>
        // Adding zero turns −0 into 0.
        string.Join(", ", model.StateNames.Zip(state, (name, value) => $"{name} = {value + 0.0:g6}"));
}
