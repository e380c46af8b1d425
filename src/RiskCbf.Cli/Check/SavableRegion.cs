using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;
using RiskCbf.Cli.Plots;
using RiskCbf.Numerics;
using RiskCbf.Ros;
using RiskCbf.Stage.Regions;

namespace RiskCbf.Cli.Check;

/// <summary>Where the backup policy keeps its margins, over two states.</summary>
internal sealed class SavableRegion
{
    private const int TextColumns = 72;
    private const int TextRows = 19;
    private const int PictureCells = 80;
    private const double Padding = 0.15;

    private static readonly OxyColor Lost = OxyColor.Parse("#FDF0C8");

    private readonly BackupCheck _check;
    private readonly SafeRegion _sets;
    private readonly int _across;
    private readonly int _up;
    private readonly Window _window;

    // The values of the other states.
    private readonly double[] _through;

    private SavableRegion(BackupCheck check, string? axes)
    {
        _check = check;
        _sets = new SafeRegion(check.Options);
        (_across, _up) = axes is null ? ChooseAxes() : ParseAxes(axes);
        var (left, right) = RangeOf(_across);
        var (bottom, top) = RangeOf(_up);
        _window = new Window(left, right, bottom, top);

        // A state that moves the first axis, such as a car's speed, is taken where stopping is hardest.
        double[] hardest = check.HardestState ?? check.RestingState;
        _through = [.. check.RestingState.Select((value, i) => Effect(i, _across) > 0 ? hardest[i] : value)];
    }

    private IReadOnlyList<string> Names => _check.Options.Model.StateNames;

    /// <summary>Null without a backup, or with only one state.</summary>
    /// <param name="check">What was found of the backup.</param>
    /// <param name="axes">The value of <c>--axes</c>.</param>
    /// <param name="picture">The file to draw the region into, if any.</param>
    /// <exception cref="InputException">An option is wrong, or there is nothing to draw for it.</exception>
    public static SavableRegion? Of(BackupCheck? check, string? axes, string? picture)
    {
        if (check is null || check.Options.Model.StateCount < 2)
        {
            if (axes is not null || picture is not null)
            {
                throw new InputException("--axes and --picture need backup.policy and a model of two states or more");
            }

            return null;
        }

        var region = new SavableRegion(check, axes);
        if (picture is not null)
        {
            new OutputFile(picture, ".svg").Write(region.Plot().ToSvg());
        }

        return region;
    }

    public void Print(TextWriter output)
    {
        output.WriteLine($"\nThe region that the backup can save (#), the rest of the safe set (.){Others()}:\n");
        for (int row = 0; row < TextRows; row++)
        {
            double y = double.Lerp(_window.Top, _window.Bottom, row / (TextRows - 1.0));
            IEnumerable<char> cells = Enumerable.Range(0, TextColumns).Select(
                column => Symbol(StateAt(double.Lerp(_window.Left, _window.Right, column / (TextColumns - 1.0)), y)));
            string label = row is 0 or TextRows - 1 ? $"{Names[_up]} = {y:g3}" : "";
            output.WriteLine($"{label,20} |{string.Concat(cells)}".TrimEnd());
        }

        string left = $"{Names[_across]} = {_window.Left:g3}";
        string right = $"{Names[_across]} = {_window.Right:g3}";
        output.WriteLine($"{"",20} +{new string('-', TextColumns)}");
        output.WriteLine($"{"",22}{left}{right.PadLeft(Math.Max(TextColumns - left.Length, 0))}");
    }

    private char Symbol(double[] state)
    {
        if (!(_sets.MinH(state) >= 0))
        {
            return ' ';
        }

        return _check.IsSavable(state) ? '#' : '.';
    }

    private double[] StateAt(double across, double up)
    {
        double[] state = [.. _through];
        state[_across] = across;
        state[_up] = up;
        return state;
    }

    private string Others()
    {
        IEnumerable<string> others = Enumerable.Range(0, Names.Count)
            .Where(i => i != _across && i != _up)
            .Select(i => $"{Names[i]} = {Math.Round(_through[i], 6) + 0.0:g3}");
        return Names.Count > 2 ? $", at {string.Join(", ", others)}" : "";
    }

    /// <summary>The first state that a limit depends on, and the first that moves it and is driven itself.</summary>
    private (int Across, int Up) ChooseAxes()
    {
        Model model = _check.Options.Model;
        IEnumerable<double[]> directions = _sets.Barriers.SelectMany(barrier => barrier.Function.GradientSpan());
        int across = directions.Select(each => Array.FindIndex(each, value => value != 0)).Where(i => i >= 0).Min();
        double[] gains = model.Structure.B;
        bool IsDriven(int state) => !Dense.IsZero(gains.AsSpan(state * model.InputCount, model.InputCount));
        int up = Enumerable.Range(0, model.StateCount)
            .Where(state => state != across)
            .OrderByDescending(state => Effect(state, across) > 0)
            .ThenByDescending(IsDriven)
            .First();
        return (across, up);
    }

    /// <summary>By how much one state's being off its resting value moved another in one step, at most.</summary>
    private double Effect(int state, int on)
    {
        Model model = _check.Options.Model;
        var input = new double[model.InputCount];
        var next = new double[model.StateCount];
        double largest = 0;
        foreach (double[] from in _check.NearBoundary)
        {
            double[] atRest = [.. from];
            atRest[state] = _check.RestingState[state];
            model.Advance(from, input, next);
            model.Advance(atRest, input, atRest);
            largest = double.MaxNumber(largest, Math.Abs(next[on] - atRest[on]));
        }

        return largest;
    }

    private (int Across, int Up) ParseAxes(string axes)
    {
        List<string> names = [.. Names];
        int[] found = [.. axes.Split(',', StringSplitOptions.TrimEntries).Select(name => names.IndexOf(name))];
        return found is [>= 0 and var across, >= 0 and var up] && across != up
            ? (across, up)
            : throw new InputException(
                $"--axes is {InputException.Quote(axes)}, but must name two of the states {string.Join(", ", Names)}");
    }

    private (double Min, double Max) RangeOf(int state)
    {
        double[] values = [.. _check.NearBoundary.Append(_check.RestingState).Where(each => Dense.IsFinite(each))
            .Select(each => each[state]).DefaultIfEmpty(0)];
        double width = values.Max() - values.Min();
        double pad = width > 0 ? Padding * width : 1;
        return (values.Min() - pad, values.Max() + pad);
    }

    private PlotModel Plot()
    {
        PlotModel plot = Charts.Create($"What the backup can save{Others()}", Names[_across], Names[_up]);
        plot.Show(_window);
        plot.PlotAreaBackground = Charts.Unsafe;
        Fill(plot, state => _sets.MinH(state) >= 0, Lost, Charts.Unsafe);
        Fill(plot, _check.IsSavable, OxyColors.White, Lost);
        plot.Series.Add(new LineSeries { Title = "unsafe", Color = Charts.Unsafe, StrokeThickness = 12 });
        plot.Series.Add(new LineSeries { Title = "too late to brake", Color = Lost, StrokeThickness = 12 });
        return plot;
    }

    /// <summary>Paints the inside of each outline, holes last.</summary>
    private void Fill(PlotModel plot, Func<double[], bool> contains, OxyColor inside, OxyColor holes)
    {
        static double Area((double X, double Y)[] outline) =>
            outline.Zip([.. outline.Skip(1), outline[0]], (a, b) => (a.X - b.X) * (a.Y + b.Y)).Sum();

        var squares = new MarchingSquares(_window, PictureCells, point => contains(StateAt(point.X, point.Y)));
        foreach (var outline in squares.Outlines().OrderByDescending(each => Math.Abs(Area(each))))
        {
            var polygon = new PolygonAnnotation
            {
                Fill = Area(outline) > 0 ? inside : holes,
                Layer = AnnotationLayer.BelowAxes,
                StrokeThickness = 0,
            };
            polygon.Points.AddRange(outline.Select(point => new DataPoint(point.X, point.Y)));
            plot.Annotations.Add(polygon);
        }
    }
}
