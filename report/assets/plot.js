// Line plots, through dygraphs. Names go into the caption, so the library sees only numbers.
"use strict";

class Plot {
  // A line is {name, colour}. `options` are dygraphs's.
  constructor(title, lines, options = {}) {
    this.lines = lines;
    this.options = options;
    this.area = make("div.graph");
    this.readouts = lines.map(({ colour }) => make("span", { style: `color:${colour}` }));
    this.element = make("figure", make("figcaption", make("b", title, { title }), this.readouts), this.area);
    this.read([]);
  }

  // Rows are [x, y...]. The element must be in the page.
  draw(rows, options = {}) {
    if (typeof Dygraph === "undefined") {
      this.area.replaceChildren(note("No plot: this densemark was built without dygraphs."));
    } else if (this.graph) {
      this.graph.updateOptions({ file: rows, ...options });
    } else {
      this.graph = new Dygraph(this.area, rows, {
        labels: ["x", ...this.lines.map((_, index) => `y${index}`)],
        colors: this.lines.map(({ colour }) => colour),
        legend: "never",
        strokeWidth: 1.4,
        gridLineColor: "#e3e7ec",
        axisLineColor: "#b9c2cc",
        axisLabelFontSize: 10,
        axes: { x: { pixelsPerLabel: 50 }, y: { axisLabelWidth: 36, pixelsPerLabel: 22, axisLabelFormatter: brief } },
        ...this.options,
        ...options,
      });
    }
  }

  read(texts) {
    this.readouts.forEach((readout, index) => {
      readout.textContent = `${this.lines[index].name} ${texts[index] ?? ""}`;
    });
  }

  destroy() {
    this.graph?.destroy();
  }
}

// The least and largest value in each of a few hundred stretches: it looks as all the rows would.
function outline(times, block, columns, [from, to]) {
  const STRETCHES = 300;
  const first = rowAt(times, from);
  const end = Math.min(rowAt(times, to) + 2, times.length);
  const width = Math.ceil((end - first) / STRETCHES);
  const rows = [];
  for (let start = first; start < end; start += width > 2 ? width : 1) {
    if (width <= 2) {
      rows.push([times[start], ...columns.map((column) => block.at(start, column))]);
      continue;
    }
    const stop = Math.min(start + width, end);
    const pairs = columns.map((column) => {
      let [low, high, rising] = [NaN, NaN, true];
      for (let row = start; row < stop; row++) {
        const value = block.at(row, column);
        if (Number.isNaN(value)) continue;
        if (!(value >= low)) [low, rising] = [value, false];
        if (!(value <= high)) [high, rising] = [value, true];
      }
      return rising ? [low, high] : [high, low];
    });
    rows.push([times[start], ...pairs.map((pair) => pair[0])], [times[stop - 1], ...pairs.map((pair) => pair[1])]);
  }
  return rows;
}
