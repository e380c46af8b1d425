using System.Net;
using System.Security.Cryptography;
using System.Text;
using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports.Timelines;
using RiskCbf.Ros;
using static RiskCbf.Cli.Output.Printing;

namespace RiskCbf.Cli.Reports;

/// <summary>
/// One page that needs no other file. Whatever is added to it stays text, and if it has scripts, a content security
/// policy lets it run only those and load nothing.
/// </summary>
internal sealed class HtmlReport
{
    private readonly StringBuilder _body = new();
    private readonly List<string> _scripts = [];
    private readonly OutputFile _file;
    private readonly string _title;

    /// <exception cref="InputException">
    /// The page could not be saved there, which is better known before the work.
    /// </exception>
    public HtmlReport(string path, string title)
    {
        _file = new OutputFile(path, ".html", ".htm");
        _title = title;
    }

    public void Heading(string text) => _body.Append(Element("h2", text));

    public void Paragraph(string text) => _body.Append(Element("p", text));

    /// <summary>The first row is the header.</summary>
    public void Table(IEnumerable<string[]> rows)
    {
        _body.Append("<table>\n");
        foreach (var (index, row) in rows.Index())
        {
            _body.Append($"<tr>{Cells(index == 0 ? "th" : "td", row)}</tr>\n");
        }

        _body.Append("</table>\n");
    }

    /// <summary>Each picture is an image of its own, since their clipping paths have the same ids.</summary>
    public void Figures(params IEnumerable<PlotModel> plots)
    {
        foreach (PlotModel plot in plots)
        {
            string data = Convert.ToBase64String(Encoding.UTF8.GetBytes(plot.ToSvg(640, 440)));
            _body.Append(
                $"<img alt=\"{WebUtility.HtmlEncode(plot.Title)}\" src=\"data:image/svg+xml;base64,{data}\">\n");
        }
    }

    /// <summary>Adds the linked plots, the scene and the list of interventions. A page has at most one.</summary>
    /// <param name="data">From <see cref="ViewerData"/>.</param>
    /// <param name="interventions">In the order in which to list them.</param>
    public void Viewer(string data, IEnumerable<Intervention> interventions)
    {
        string rows = string.Concat(interventions.Select(Row));
        _body.Append(Resource("viewer.html").Replace("<!-- interventions -->", rows));
        _body.Append($"<script id=\"data\" type=\"application/json\">{data}</script>\n");
        _scripts.AddRange(Resource("plotly.js"), Resource("plots.js"), Resource("scene.js"), Resource("viewer.js"));
    }

    public void Save()
    {
        string rules = "default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; "
            + $"script-src {string.Join(' ', _scripts.Select(HashOf))}";
        string policy = _scripts is [] ? "" : $"<meta http-equiv=\"Content-Security-Policy\" content=\"{rules}\">";
        _file.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <meta charset="utf-8">
            {policy}
            <meta name="viewport" content="width=device-width">
            <style>
            {Resource("report.css")}</style>
            {Element("title", _title)}{Element("h1", _title)}{_body}
            {string.Concat(_scripts.Select(script => $"<script>{script}</script>\n"))}</html>

            """);
    }

    private static string Row(Intervention each)
    {
        string cells = Cells(
            "td",
            [$"{each.Start:F2}", $"{each.End - each.Start:F2}", each.Status.Name(), each.Cause, Number(each.Worst.H)]);
        return $"<tr class=\"{each.Status.Name()}\" tabindex=\"0\" data-start=\"{each.Start}\" data-end=\"{each.End}\" "
            + $"data-worst=\"{each.Worst.Time}\">{cells}</tr>\n";
    }

    private static string Cells(string tag, string[] cells) => string.Concat(cells.Select(cell => Element(tag, cell)));

    private static string Element(string tag, string text) => $"<{tag}>{WebUtility.HtmlEncode(text)}</{tag}>\n";

    private static string HashOf(string script) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script)))}'";

    /// <summary>With the line ends that a browser would make of it, since those count for a script's hash.</summary>
    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r\n", "\n");
    }
}
