// Plays the trials that report/playback.c makes: the scene, a time slider, and plots that follow it.
"use strict";

// A left and a right column share a plot. Columns that do not change, or have no unit, get none.
function pairSides({ names, units }, block) {
  const plots = new Map();
  names.forEach((name, column) => {
    if (!units[column] || (block.step[column] * 65535 < 1e-6 && names.length > 1)) return;
    const [, stem, side] = name.match(/^(.*?)(?:_([rl]))?$/s);
    const title = `${stem} (${units[column]})`;
    if (!plots.has(title)) plots.set(title, []);
    plots.get(title).push({ column, name: side?.toUpperCase() ?? "", colour: SIDES[side ?? ""] });
  });
  return [...plots];
}

class Player {
  // stretchesOf(index) gives the {start_s, end_s} to shade; onChoice(index) follows a change of trial.
  constructor(trials, stretchesOf = () => [], onChoice = () => {}) {
    Object.assign(this, { trials, stretchesOf, onChoice, plots: [], group: 0, speed: 1, playing: false });
    this.scene = new Scene();
    this.select = chooser("Trial", trials.map(({ name }) => name), (index) => this.choose(index));
    this.button = make("button", "Play", { onclick: () => this.play(!this.playing) });
    this.slider = make("input", { type: "range", ariaLabel: "Time", oninput: () => this.seek(this.times[this.slider.value]) });
    this.marks = make("canvas", { width: 1000, height: 1 });
    this.clock = make("output");
    this.keys = make("div.row");
    this.tabs = make("div.row");
    this.grid = make("div.plots");
    const speed = chooser("Speed", ["1×", "½×", "¼×", "4×"], (index) => { this.speed = [1, 0.5, 0.25, 4][index]; });
    this.element = make("section.player",
      make("div", make("div.row", this.select), this.scene.canvas,
        make("div.row.transport", this.button, make("div.track", this.slider, this.marks), this.clock, speed), this.keys),
      make("div", this.tabs, this.grid));
    addEventListener("resize", () => requestAnimationFrame(() => this.seek(this.time)));
  }

  // The element must be in the page.
  choose(index) {
    const trial = (this.trial = this.trials[index]);
    const { markers, others, forces, times, points } = trial.scene;
    this.select.selectedIndex = index;
    this.times = trial.times.map((time) => time + trial.start);
    this.sceneTimes = times.map((time) => time + trial.start);
    this.points = new Block(points);
    this.height = this.sceneTimes.reduce((sum, _, row) => sum + this.points.at(row, 1), 0) / times.length;
    this.stretches = this.stretchesOf(index);
    this.whole = [this.times[0], this.times.at(-1)];
    this.window = this.whole;
    this.time = this.whole[0];
    this.slider.max = this.times.length - 1;
    this.keys.replaceChildren(make("span", key("right", SIDES.r), key("left", SIDES.l),
      markers.length > 0 && [key("marker", SCENE_KEYS.measured), key("on the model", SCENE_KEYS.model)],
      others.length > 0 && key("keypoint or other point", SCENE_KEYS.other), forces > 0 && key("force, 1 m a body weight", SCENE_KEYS.force)));
    this.shade(this.marks.getContext("2d"), "#e69f00", (time) => (1000 * (time - this.whole[0])) / (this.whole[1] - this.whole[0]));
    const first = Math.min(this.group, trial.plots.length - 1);
    this.tabs.replaceChildren(...tabs(trial.plots.map(({ title }) => title), first, (group) => this.plot(group)),
      make("span.key", "Click a plot to seek, drag to zoom, double-click to go back."));
    this.onChoice(index);
  }

  shade(context, colour, toPixels) {
    context.clearRect(0, 0, context.canvas.width, context.canvas.height);
    context.fillStyle = colour;
    for (const { start_s: start, end_s: end } of this.stretches) {
      context.fillRect(toPixels(start), 0, Math.max(toPixels(end) - toPixels(start), 1), context.canvas.height);
    }
  }

  plot(group) {
    this.group = group;
    this.values = new Block(this.trial.plots[group].values);
    this.plots.forEach((plot) => plot.destroy());
    this.plots = pairSides(this.trial.plots[group], this.values).map(([title, lines]) => {
      const plot = new Plot(title, lines, {
        underlayCallback: (context, _, graph) => this.shade(context, "#fbeccb", (time) => graph.toDomXCoord(time)),
        clickCallback: (_, time) => this.seek(time),
        zoomCallback: (from, to) => this.zoom(plot.graph.isZoomed("x") ? [from, to] : this.whole),
      });
      plot.cursor = plot.element.appendChild(make("div.cursor"));
      return plot;
    });
    this.grid.classList.toggle("wide", this.plots.length <= 4);
    this.grid.replaceChildren(...this.plots.map(({ element }) => element));
    this.zoom(this.window);
  }

  zoom(window) {
    this.window = window;
    for (const plot of this.plots) {
      plot.draw(outline(this.times, this.values, plot.lines.map(({ column }) => column), window), { dateWindow: window });
    }
    this.seek(this.time);
  }

  // Between two of the scene's frames, on a straight line.
  pointsAt(time) {
    const row = rowAt(this.sceneTimes, time);
    const next = Math.min(row + 1, this.sceneTimes.length - 1);
    const share = Math.max(0, Math.min(1, (time - this.sceneTimes[row]) / (this.sceneTimes[next] - this.sceneTimes[row] || 1)));
    const value = (column) => {
      const [now, later] = [this.points.at(row, column), this.points.at(next, column)];
      return Number.isNaN(later) ? now : now + share * (later - now);
    };
    const root = [0, 1, 2].map(value);
    return Array.from({ length: this.points.columns / 3 },
      (_, point) => root.map((origin, axis) => (point ? origin + value(3 * point + axis) : origin)));
  }

  seek(time) {
    this.time = Math.max(this.whole[0], Math.min(this.whole[1], time));
    const row = rowAt(this.times, this.time);
    this.scene.show(this.trial.scene, this.pointsAt(this.time), this.height);
    this.slider.value = row;
    this.clock.textContent = `${fixed(this.time, 2)} s`;
    for (const plot of this.plots) {
      plot.cursor.hidden = !plot.graph || this.time < this.window[0] || this.time > this.window[1];
      plot.cursor.style.transform = `translateX(${plot.graph?.toDomXCoord(this.time)}px)`;
      plot.read(plot.lines.map(({ column }) => fixed(this.values.at(row, column), this.values.step[column] * 65535 < 3 ? 2 : 1)));
    }
  }

  play(playing) {
    let last = null;
    const step = (now) => {
      const time = this.time + (this.speed * (now - (last ?? now))) / 1000;
      last = now;
      this.seek(time > this.window[1] || time < this.window[0] ? this.window[0] : time);
      this.request = requestAnimationFrame(step);
    };
    this.playing = playing;
    this.button.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (playing) this.request = requestAnimationFrame(step);
  }

  open(index, time) {
    this.choose(index);
    this.seek(time ?? this.time);
    this.element.scrollIntoView({ block: "nearest" });
  }
}
