'use strict';

function decode(base64, Type) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    bytes[i] = text.charCodeAt(i);
  }
  return new Type(bytes.buffer);
}

/** The index of the element of a sorted list whose key is nearest to a value. */
function nearest(sorted, value, key = element => element) {
  let low = 0;
  let high = sorted.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (key(sorted[middle]) <= value) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return value - key(sorted[low]) <= key(sorted[high]) - value ? low : high;
}

/** The steps that the page holds, as ViewerData.cs wrote them. */
class Run {
  constructor(data) {
    const finite = (base64, Type = Float32Array) => decode(base64, Type).map(x => (Number.isFinite(x) ? x : NaN));
    this.time = decode(data.time, Float64Array);
    this.logTime = decode(data.logTime, Float64Array);
    this.status = decode(data.status, Uint8Array);
    this.statusNames = data.statusNames;
    this.cause = decode(data.cause, Int32Array);
    this.causes = data.causes;
    this.h = finite(data.h);
    this.inputs = data.inputs.map(({ name, nominal, command }) =>
      ({ name, nominal: finite(nominal), command: finite(command) }));
    this.states = data.states.map(({ name, values }) => ({ name, values: finite(values, Float64Array) }));
  }

  stepNear(time) {
    return nearest(this.time, time);
  }

  stepOfLeastH() {
    const least = this.h.reduce((low, h) => (h < low ? h : low), Infinity);
    return Math.max(this.h.indexOf(least), 0);
  }

  describe(step) {
    const status = this.statusNames[this.status[step]];
    const cause = this.causes[this.cause[step]];
    return cause === '' ? status : `${status}: ${cause}`;
  }
}

/** Keeps the plots, the slider, the scene and the list of interventions on one step. */
class Viewer {
  constructor(data) {
    this.run = new Run(data);
    this.plots = new TimePlots(document.getElementById('plots'), this.run);
    this.frames = data.frames;
    this.scene = data.frames.length > 0 ? new Scene(document.getElementById('scene'), data.layers, data.frames) : null;
    this.slider = document.getElementById('slider');
    this.playButton = document.getElementById('play');
    this.rows = [...document.querySelectorAll('#interventions tr[data-start]')];
    this.isPlaying = false;

    // The slider stops where there is a scene, and in fallbacks, which have none.
    const drawn = new Set(data.frames.map(frame => frame.step));
    const fallback = this.run.statusNames.indexOf('fallback');
    this.stops = [...this.run.time.keys()]
      .filter(step => !this.scene || drawn.has(step) || this.run.status[step] === fallback);
  }

  async start() {
    await this.plots.draw();
    this.plots.onZoom(() => this.fitSlider());
    this.plots.onClick(time => this.show(this.stops[this.stopNear(time)]));
    this.slider.addEventListener('input', () => this.show(this.stops[this.slider.value]));
    this.playButton.addEventListener('click', () => this.togglePlaying());
    document.getElementById('worst').addEventListener('click', () => {
      const time = this.run.time[this.run.stepOfLeastH()];
      this.focus(time, time, time);
    });
    for (const row of this.rows) {
      const open = () => this.focus(Number(row.dataset.start), Number(row.dataset.end), Number(row.dataset.worst));
      row.addEventListener('click', open);
      row.addEventListener('keydown', event => event.key === 'Enter' && open());
    }
    if (this.scene) {
      const view = document.getElementById('view');
      view.hidden = this.scene.isFlat;
      view.addEventListener('change', () => this.scene.lookAlong(view.value.split(',').map(Number)));
      this.scene.element.hidden = false;
    }

    this.fitSlider();
    await this.show(this.run.stepOfLeastH());
    document.body.dataset.ready = 'true';
  }

  stopNear(time) {
    return nearest(this.stops, time, step => this.run.time[step]);
  }

  /** The slider covers what the plots show. */
  fitSlider() {
    [this.slider.min, this.slider.max] = this.plots.range.map(time => this.stopNear(time));
    this.slider.value = this.stopNear(this.run.time[this.step ?? 0]);
  }

  async focus(start, end, time) {
    const padding = Math.max(2, 0.2 * (end - start));
    await this.plots.zoom(start - padding, end + padding);
    await this.show(this.run.stepNear(time));
  }

  async show(step) {
    this.step = step;
    const time = this.run.time[step];
    const logTime = this.run.logTime[step];
    const h = this.run.h[step];
    const inLog = Number.isFinite(logTime) ? ` (${logTime.toFixed(3)} in the log)` : '';
    const barrier = Number.isNaN(h) ? '' : `, h = ${h.toPrecision(4)}`;
    document.getElementById('readout').textContent =
      `${time.toFixed(2)} s${inLog}${barrier}, ${this.run.describe(step)}`;
    this.slider.value = this.stopNear(time);
    for (const row of this.rows) {
      row.classList.toggle('current', Number(row.dataset.start) <= time && time <= Number(row.dataset.end));
    }

    await this.plots.moveCursor(time);
    if (this.scene) {
      const frame = this.frames[nearest(this.frames, time, each => this.run.time[each.step])];
      const title = frame.step === step ? 'The scene' : 'The nearest scene,';
      await this.scene.show(frame, `${title} at ${this.run.time[frame.step].toFixed(2)} s`);
    }
  }

  /** Plays what the plots show, in real time. */
  async togglePlaying() {
    this.isPlaying = !this.isPlaying;
    this.playButton.textContent = this.isPlaying ? 'Pause' : 'Play';
    const last = () => this.stops[this.slider.max];
    const first = this.step >= last() ? this.stops[this.slider.min] : this.step;
    const offset = this.run.time[first] - performance.now() / 1000;
    while (this.isPlaying) {
      const step = Math.min(this.stops[this.stopNear(offset + performance.now() / 1000)], last());
      if (step !== this.step) {
        await this.show(step);
      }
      await new Promise(requestAnimationFrame);
      if (this.isPlaying && step === last()) {
        this.togglePlaying();
      }
    }
  }
}

new Viewer(JSON.parse(document.getElementById('data').textContent)).start();
