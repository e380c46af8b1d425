'use strict';

/** What the robot drew of a step, to scale, seen along one axis. */
class Scene {
  // In metres. Returns reach far, so a flat view goes by the robot itself, with this much room around it.
  static ROOM = 1.5;

  constructor(element, layers, frames) {
    this.element = element;
    this.layers = layers;
    this.frames = frames;
    this.isFlat = frames.every(frame => frame.shapes.every(shape => shape.origin.length === 2));
    this.axes = this.isFlat ? [0, 1] : [0, 2];
    this.frame = null;

    // A scene on the floor follows its first shape, which is the robot. One in space stays in place, and shows all.
    if (this.isFlat) {
      this.span = Scene.sizeOf(Scene.boxOf(frames[0].shapes.slice(0, 1))) + 2 * Scene.ROOM;
    } else {
      const whole = frames.map(frame => Scene.boxOf(frame.shapes)).reduce(Scene.union);
      this.fixedCentre = Scene.centreOf(whole);
      this.span = 1.1 * Scene.sizeOf(whole);
    }
  }

  static union(a, b) {
    return a.map(([low, high], axis) => [Math.min(low, b[axis][0]), Math.max(high, b[axis][1])]);
  }

  static sizeOf(box) {
    return Math.max(...box.map(([low, high]) => high - low));
  }

  static centreOf(box) {
    return box.map(([low, high]) => (low + high) / 2);
  }

  /** A shape's points as [x, y, z]. */
  static pointsOf(shape) {
    const multiples = decode(shape.points, Uint16Array);
    const points = [];
    for (let i = 0; i < multiples.length; i += shape.origin.length) {
      const [x, y, z = 0] = shape.origin.map((low, axis) => low + multiples[i + axis] * shape.resolution);
      points.push([x, y, z]);
    }
    return points;
  }

  /** The range of each coordinate. */
  static boxOf(shapes) {
    const box = [0, 1, 2].map(() => [Infinity, -Infinity]);
    for (const point of shapes.flatMap(Scene.pointsOf)) {
      box.forEach((range, axis) => {
        range[0] = Math.min(range[0], point[axis]);
        range[1] = Math.max(range[1], point[axis]);
      });
    }
    return box;
  }

  lookAlong(axes) {
    this.axes = axes;
    return this.show(this.frame, this.title, true);
  }

  /** The view follows the robot, and keeps whatever the user has zoomed or panned. */
  show(frame, title, resetsView = false) {
    const centre = this.fixedCentre ?? Scene.centreOf(Scene.boxOf(frame.shapes.slice(0, 1)));
    const [horizontal, vertical] = this.axes.map((axis, k) => {
      const shown = resetsView ? undefined : this.element.layout?.[k === 0 ? 'xaxis' : 'yaxis'].range;
      const range = shown
        ? shown.map(end => end + centre[axis] - this.centre[axis])
        : [centre[axis] - this.span / 2, centre[axis] + this.span / 2];
      return { title: { text: `${'xyz'[axis]} (m)` }, range, zeroline: false, hoverformat: '.3f' };
    });
    Object.assign(this, { frame, title, centre });
    const layout = {
      title: { text: title, font: { size: 13 }, x: 0.02 },
      margin: { l: 55, r: 5, t: 30, b: 80 },
      legend: { orientation: 'h', yref: 'container', y: 0, yanchor: 'bottom' },
      showlegend: true,
      dragmode: 'pan',
      xaxis: horizontal,
      yaxis: { ...vertical, scaleanchor: 'x' },
    };
    const traces = this.layers.map((_, index) => this.traceOf(frame, index));
    return Plotly.react(this.element, traces, layout, { ...PLOTLY_OPTIONS, scrollZoom: true });
  }

  traceOf(frame, index) {
    const { name, stroke, color } = this.layers[index];

    // A null breaks a line. The first keeps a layer in the legend while it is empty.
    const points = [null];
    for (const shape of frame.shapes.filter(each => each.layer === index)) {
      Scene.pointsOf(shape).forEach((point, i) => {
        points.push(point);
        if (stroke === 'segments' && i % 2 === 1) {
          points.push(null);
        }
      });
      points.push(null);
    }
    const [x, y] = this.axes.map(axis => points.map(point => point?.[axis] ?? null));
    return {
      name: plain(name), x, y, mode: stroke === 'dots' ? 'markers' : 'lines',
      visible: this.element.data?.[index].visible, line: { color, width: this.isFlat ? 2 : 1 }, marker: { color, size: 4 },
    };
  }
}
