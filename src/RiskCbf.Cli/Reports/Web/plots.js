'use strict';

const PLOTLY_OPTIONS = { displaylogo: false, responsive: true, modeBarButtonsToRemove: ['select2d', 'lasso2d'] };

/** Plotly reads tags such as <a> in any text, so users' text is escaped for it. */
function plain(text) {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** The status, h, the commands and the states, in rows over one time axis. */
class TimePlots {
  static STATUS_HEIGHT = 50;
  static H_HEIGHT = 190;
  static ROW_HEIGHT = 120;
  static GAP = 24;

  constructor(element, run) {
    this.element = element;
    this.run = run;
    const blue = { color: '#0072b2', width: 1.5 };
    this.rows = [
      { title: '', height: TimePlots.STATUS_HEIGHT, traces: this.statusTraces() },
      { title: 'least h', height: TimePlots.H_HEIGHT, includesZero: true, traces: [this.line('h', run.h, blue)] },
      ...run.inputs.map((input, j) => ({
        title: input.name,
        traces: [
          { ...this.line('nominal', input.nominal, { color: '#aaa', width: 3, shape: 'hv' }), showlegend: j === 0 },
          { ...this.line('sent', input.command, { ...blue, shape: 'hv' }), showlegend: j === 0 },
        ],
      })),
      ...run.states.map(state => ({
        title: state.name,
        traces: [this.line(state.name, state.values, { color: '#333', width: 1.5 })],
      })),
    ];
  }

  static axisSuffix(row) {
    return row === 0 ? '' : row + 1;
  }

  /** The range of time that is shown. */
  get range() {
    return this.element.layout.xaxis.range;
  }

  async draw() {
    const traces = this.rows.flatMap((row, k) =>
      row.traces.map(trace => ({ ...trace, yaxis: `y${TimePlots.axisSuffix(k)}` })));
    await Plotly.newPlot(this.element, traces, this.layout(), { ...PLOTLY_OPTIONS, doubleClick: 'autosize' });
    await this.fitRows();
  }

  onZoom(handler) {
    this.element.on('plotly_relayout', change => {
      if (Object.keys(change).some(key => key.startsWith('xaxis.'))) {
        this.fitRows();
        handler();
      }
    });
  }

  onClick(handler) {
    this.element.on('plotly_click', event => handler(event.points[0].x));
  }

  zoom(from, to) {
    return Plotly.relayout(this.element, { 'xaxis.range': [from, to] });
  }

  moveCursor(time) {
    return Plotly.relayout(this.element, { 'shapes[0].x0': time, 'shapes[0].x1': time });
  }

  line(name, values, style) {
    return {
      name: plain(name), legendgroup: name, showlegend: false, mode: 'lines', line: style, yhoverformat: '.5~g',
      x: this.run.time, y: values,
    };
  }

  /** For each status but unchanged, a bar where it holds. Its ends are marked, so that one step in an hour shows. */
  statusTraces() {
    const { time, status, statusNames } = this.run;
    const style = getComputedStyle(document.documentElement);
    const bars = statusNames.slice(1).map((name, k) => {
      const holds = step => status[step] === k + 1;
      const x = [];
      for (let step = 0; step < time.length; step++) {
        if (holds(step) && !holds(step - 1)) {
          x.push(time[step]);
        }
        if (holds(step) && !holds(step + 1)) {
          x.push(time[step], null);
        }
      }
      const color = style.getPropertyValue(`--${name}`);
      return {
        name, mode: 'lines+markers', hoverinfo: 'skip', x, y: x.map(at => (at === null ? null : k)),
        line: { color, width: 12 }, marker: { symbol: 'line-ns', size: 8.5, line: { color, width: 2 } },
      };
    });
    const hover = {
      name: '', showlegend: false, mode: 'none', hoverinfo: 'text',
      x: time, y: new Float32Array(time.length), text: Array.from(time, (_, i) => plain(this.run.describe(i))),
    };
    return [...bars, hover];
  }

  layout() {
    const heights = this.rows.map(row => row.height ?? TimePlots.ROW_HEIGHT);
    const total = heights.reduce((sum, height) => sum + height + TimePlots.GAP, -TimePlots.GAP);
    const margin = { l: 55, r: 10, t: 85, b: 10 };
    const start = this.run.time[0];
    const layout = {
      height: total + margin.t + margin.b,
      margin,
      hovermode: 'x unified',
      hoversubplots: 'axis',
      hoverlabel: { namelength: -1 },
      grid: { rows: this.rows.length, columns: 1 },
      legend: { orientation: 'h', x: 0, y: 1 + 30 / total, yanchor: 'bottom' },
      xaxis: { anchor: 'y', side: 'top', ticksuffix: ' s', hoverformat: '.3f', zeroline: false },
      annotations: [],
      shapes: [
        {
          type: 'line', layer: 'below', yref: 'paper', x0: start, x1: start, y0: 0, y1: 1,
          line: { color: '#9ad5a8', width: 5 },
        },
        {
          type: 'line', name: 'h = 0', showlegend: true, xref: 'paper', yref: 'y2', x0: 0, x1: 1, y0: 0, y1: 0,
          line: { color: '#c1121f', width: 1.5, dash: 'dash' },
        },
      ],
    };
    let top = total;
    this.rows.forEach((row, k) => {
      const domain = [Math.max((top - heights[k]) / total, 0), top / total];
      layout[`yaxis${TimePlots.axisSuffix(k)}`] = { domain, fixedrange: true, zeroline: false };
      layout.annotations.push({
        text: `<b>${plain(row.title)}</b>`, showarrow: false,
        xref: 'paper', x: 0, xanchor: 'left', yref: 'paper', y: domain[1], yanchor: 'bottom',
      });
      top -= heights[k] + TimePlots.GAP;
    });
    Object.assign(layout.yaxis, { visible: false, range: [-0.6, 2.6] });
    return layout;
  }

  /** Scales each row to what is in view, which Plotly does not do by itself. */
  fitRows() {
    const first = this.run.stepNear(this.range[0]);
    const last = this.run.stepNear(this.range[1]);
    const change = {};
    this.rows.forEach((row, k) => {
      let low = row.includesZero ? 0 : Infinity;
      let high = row.includesZero ? 0 : -Infinity;
      for (const trace of k === 0 ? [] : row.traces) {
        for (const value of trace.y.subarray(first, last + 1).filter(Number.isFinite)) {
          low = Math.min(low, value);
          high = Math.max(high, value);
        }
      }
      if (low <= high) {
        const padding = 0.08 * (high - low || Math.abs(high) || 1);
        change[`yaxis${TimePlots.axisSuffix(k)}.range`] = [low - padding, high + padding];
      }
    });
    return Plotly.relayout(this.element, change);
  }
}
